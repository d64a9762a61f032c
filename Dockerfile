FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core \
    && rm -rf /var/lib/apt/lists/*

COPY requirements.txt /source/
RUN pip install --no-cache-dir -r /source/requirements.txt
COPY pyproject.toml README.md /source/
COPY uncertainty /source/uncertainty
COPY labsite /source/labsite
COPY certificates /source/certificates
COPY templates /source/templates
RUN pip install --no-cache-dir --no-deps /source && rm -r /source

RUN useradd --create-home --uid 10001 labsite && install -d -m 700 -o labsite -g labsite /data /backups
USER labsite
WORKDIR /home/labsite
ENV LABSITE_DATA=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000

CMD ["labsite", "serve", "--host", "0.0.0.0"]
