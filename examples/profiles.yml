bookshop:
  target: local
  outputs:
    local:
      type: duckdb
      path: "{{ env_var('BOOKSHOP_DUCKDB', 'bookshop.duckdb') }}"
