web: gunicorn dashboard.wsgi --bind 0.0.0.0:${PORT:-8050} --workers ${WEB_CONCURRENCY:-2} --threads 4 --timeout 180
worker: python -m dashboard.worker
