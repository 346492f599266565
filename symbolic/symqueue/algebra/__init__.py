"""Power series, zero tests and implicit roots. Knows no queues."""
