"""Stand-ins for the cloud warehouses, which dbt's real adapters reach on loopback."""
