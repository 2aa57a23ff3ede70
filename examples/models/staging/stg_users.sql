-- Toy data. In your project, the staging models read your sources.
select
    user_id,
    ['DE', 'FR', 'US'][1 + user_id % 3] as country,
    ['chrome', 'safari'][1 + user_id % 2] as browser,
    0.02 + 0.4 * pow({{ draw('keenness', 'user_id') }}, 2) as daily_order_chance
from range(4000) as users (user_id)
