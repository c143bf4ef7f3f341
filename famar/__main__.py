from famar.cli import main

main()
