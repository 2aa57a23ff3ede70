select customer as customer_id, test as experiment_name, arm as variant, seen_at as exposed_at
from {{ ref('raw_exposures') }}
