FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/wikint \
    && /opt/wikint/bin/pip install --no-cache-dir --constraint requirements.txt ".[postgresql,redis,s3]"

FROM python:3.11-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends git openssh-client \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/wikint /opt/wikint
RUN useradd --system --uid 10001 wikint && install -d -o wikint -m 700 /data
ENV PATH=/opt/wikint/bin:$PATH WIKINT_HOME=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["wikint"]
CMD ["serve", "--host", "0.0.0.0"]
