services:
  famar:
    build: .
    image: famar
    ports:
      # Loopback only: FAMAR has no sign-in, so others should come through a reverse proxy.
      - "127.0.0.1:${FAMAR_PORT:-8501}:8501"
    environment:
      FAMAR_BASE_PATH: ${FAMAR_BASE_PATH:-}
      FAMAR_OECD_BUTTON: ${FAMAR_OECD_BUTTON:-on}
      FAMAR_OECD_URL: ${FAMAR_OECD_URL:-}
      FAMAR_OECD_TIMEOUT: ${FAMAR_OECD_TIMEOUT:-}
      # FAMAR_PROJECTS=/projects keeps projects in the volume below. Everyone who can reach the
      # server then sees them.
      FAMAR_PROJECTS: ${FAMAR_PROJECTS:-}
      STREAMLIT_SERVER_ALLOWED_HOSTS: ${STREAMLIT_SERVER_ALLOWED_HOSTS:-}
      HTTPS_PROXY: ${HTTPS_PROXY:-}
      NO_PROXY: ${NO_PROXY:-}
      STREAMLIT_SERVER_MAX_UPLOAD_SIZE: ${STREAMLIT_SERVER_MAX_UPLOAD_SIZE:-200}
      STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL: ${STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL:-120}
    volumes:
      - projects:/projects
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
    mem_limit: 4g
    restart: unless-stopped

volumes:
  projects:
