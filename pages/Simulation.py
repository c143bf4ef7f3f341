import streamlit as st

from famar.dashboard import controls, display, runs
from famar.dashboard.cache import RESULTS
from famar.dashboard.display import literal
from famar.dashboard.frame import page
from famar.report.figures.simulation import figures
from famar.report.study_table import summary_in_words
from famar.report.tables import to_html
from famar.simulation import STUDIES, run_study

with page("Simulation"):
    st.warning(
        "Simulated data. The truth is known here, so each estimate can be checked against it."
    )
    first, second, third = st.columns([2, 2, 1], gap="medium")
    with first:
        titles = {name: study.title for name, study in STUDIES.items()}
        name = controls.view_choice(
            st.selectbox,
            "Study",
            "study",
            titles,
            help="One of the paper's experiments, on smaller panels.",
        )
    study = STUDIES[name]
    with second:
        replications = controls.view_choice(
            st.slider,
            "Replications",
            f"replications-{name}",
            range(min(2, study.quick.replications), study.browser_limit + 1),
            study.quick.replications,
            help="How many panels are drawn at each size. More give steadier results, and take "
            "longer.",
        )
    with third:
        text = "The same seed draws the same panels."
        seed = controls.view_choice(st.number_input, "Seed", "seed", range(10**6 + 1), help=text)
    st.write(study.question)

    command = f"famar simulate {name} --out results --quick"
    refusal = runs.TooLarge(f"{command} --replications {replications} --seed {seed}")
    with runs.progress("Simulating", refusal) as report:
        result = RESULTS.get(
            ("study", name, replications, seed),
            lambda: run_study(
                name, size="quick", replications=replications, seed=seed, progress=report
            ),
            10_000_000,
        )
    lines = (
        f"- {f'**{literal(each.question)}** ' * bool(each.question)}{literal(each.answer)}"
        for each in result.findings()
    )
    st.markdown("\n".join(lines))
    st.caption(literal(result.description()))
    for title, figure in display.grid(figures(result), 2, gap="medium"):
        st.markdown(f"**{literal(title)}**")
        display.chart(figure, title, alt=title, credited=False)
    with st.expander("The numbers"):
        st.html(to_html(summary_in_words(result), digits=4))
        display.csv_button(result.summary().assign(**result.coverage), "simulation", False)
    st.caption("The paper's own sizes take much longer. The command `famar simulate` runs them.")
