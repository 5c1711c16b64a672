FROM python:3.12-slim AS build
WORKDIR /source
COPY requirements.txt .
RUN python -m venv /opt/soilbench && /opt/soilbench/bin/pip install --no-cache-dir -r requirements.txt
COPY . .
RUN /opt/soilbench/bin/pip install --no-cache-dir --no-deps .

FROM python:3.12-slim
# For names in scripts beyond those that the Python packages carry.
RUN apt-get update && apt-get install -y --no-install-recommends fonts-noto-core && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 soilbench && install -d -o soilbench /data
COPY --from=build /opt/soilbench /opt/soilbench
ENV PATH=/opt/soilbench/bin:$PATH SOILBENCH_DATA=/data PYTHONUNBUFFERED=1
USER soilbench
WORKDIR /home/soilbench
EXPOSE 8000
CMD ["soilbench", "--host", "0.0.0.0"]
