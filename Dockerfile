ARG BASE=python:3.12-slim

FROM ${BASE} AS build
RUN python3 -m venv /opt/mdapp
COPY requirements.txt /source/
RUN /opt/mdapp/bin/pip install --no-cache-dir --only-binary :all: -r /source/requirements.txt
COPY pyproject.toml README.md /source/
COPY assets /source/assets
COPY docs /source/docs
COPY mdapp /source/mdapp
RUN /opt/mdapp/bin/pip install --no-cache-dir --only-binary :all: -c /source/requirements.txt "/source[cluster,molecules]"
RUN MDAPP_KERNEL_DIR=/opt/mdapp/kernels /opt/mdapp/bin/mdapp compile && chmod -R a+rX /opt/mdapp

FROM ${BASE}
COPY --from=build /opt/mdapp /opt/mdapp
ENV PATH=/opt/mdapp/bin:$PATH \
    HOME=/tmp \
    PYTHONUNBUFFERED=1 \
    OPENBLAS_NUM_THREADS=1 \
    OMP_NUM_THREADS=1 \
    MDAPP_KERNEL_DIR=/opt/mdapp/kernels \
    MDAPP_MAX_STEPS=2e8 \
    MDAPP_MAX_STUDY_STEPS=5e9 \
    MDAPP_MAX_STUDY_RUNS=1000 \
    MDAPP_MAX_UNKNOWNS=40000 \
    MDAPP_MAX_BASIS_FUNCTIONS=48 \
    MDAPP_MAX_MOLECULE_SECONDS=900 \
    MDAPP_MAX_JOBS_PER_VISITOR=8 \
    MDAPP_MAX_QUEUE=128 \
    MDAPP_MAX_UPLOAD_BYTES=64000 \
    MDAPP_MAX_REQUEST_BYTES=200000 \
    MDAPP_CACHE_BYTES=128e6
USER 10001:10001
EXPOSE 8050
# The empty ProxyHandler ignores http_proxy, which Docker may hand to every container.
HEALTHCHECK --interval=30s --timeout=5s --start-period=40s \
    CMD ["python", "-c", "from urllib.request import ProxyHandler, build_opener; build_opener(ProxyHandler({})).open('http://127.0.0.1:8050/healthz', timeout=4)"]
CMD ["mdapp", "serve", "--host", "0.0.0.0", "--port", "8050"]
