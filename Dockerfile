ARG BASE=python:3.11-slim
FROM ${BASE} AS build

# A private package index comes in as secrets, which stay out of the image: see docs/deployment.md.
RUN python3 -m venv /opt/famar
COPY requirements.txt /source/
RUN --mount=type=secret,id=pip_conf,target=/etc/pip.conf \
    --mount=type=secret,id=pip_cert,target=/run/secrets/pip_cert \
    /opt/famar/bin/pip install --no-cache-dir --requirement /source/requirements.txt
COPY . /source
RUN --mount=type=secret,id=pip_conf,target=/etc/pip.conf \
    --mount=type=secret,id=pip_cert,target=/run/secrets/pip_cert \
    /opt/famar/bin/pip install --no-cache-dir --no-deps /source

FROM ${BASE}
COPY --from=build /opt/famar /opt/famar

# Compiled for any processor of this architecture, so that the cache is valid on every host.
ENV PATH=/opt/famar/bin:$PATH \
    HOME=/tmp \
    NUMBA_CPU_NAME=generic \
    FAMAR_HOST=0.0.0.0 \
    FAMAR_PORT=8501 \
    STREAMLIT_SERVER_HEADLESS=true \
    MALLOC_ARENA_MAX=2
RUN NUMBA_CACHE_DIR=/opt/famar/compiled python -m famar.model.solvers.warm_up \
    && chmod -R a+rX /opt/famar/compiled
# A new volume takes this folder's owner. Nothing is kept there unless FAMAR_PROJECTS names it.
RUN mkdir -m 700 /projects && chown 10001:10001 /projects

USER 10001:10001
WORKDIR /tmp
EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["python", "-m", "famar.health"]
# numba reads its cache only from a folder that it can write to.
ENV NUMBA_CACHE_DIR=/tmp/compiled
ENTRYPOINT ["sh", "-c", "cp -R /opt/famar/compiled /tmp/; exec famar \"$@\"", "famar"]
CMD ["app"]
