"""The example's Dagster job, run for one partition."""


def test_the_results_carry_the_date_of_the_partition(built):
    latest = built.engine.read("select distinct experiment_id, cast(as_of as text) from tightlift__results")
    assert dict(latest.to_numpy()) == {
        "free_shipping": "2026-03-07",  # its end_date
        "new_search": built.as_of,
        "signup_banner": built.as_of,
    }


def test_the_selector_takes_in_every_model_and_seed(example, dagster_run):
    events = dagster_run.get_asset_materialization_events()
    nodes = example.manifest.nodes.values()
    assert {event.asset_key.path[-1] for event in events} - {"experiment_alerts"} == {
        node.name for node in nodes if node.resource_type in ("model", "seed")
    }
    assert {event.partition for event in events} == {example.as_of}


def test_the_broken_experiment_is_posted_to_the_chat(dagster_run, chat):
    (post,) = chat.posts
    assert post["text"].startswith("### signup_banner: ")
    assert "- FAILED sample_ratio" in post["text"]
    assert "- Outcome: dropped, decided on 9 Mar 2026" in post["text"]


def test_the_model_downstream_reads_the_verdicts(built):
    decisions = built.engine.read("select experiment_id, decision from launch_decisions")
    assert dict(decisions.to_numpy()) == {
        "free_shipping": "weigh the harm",
        "new_search": "wait",
        "signup_banner": "mend the experiment",
    }
