selectors:
  - name: nightly
    description: tightlift, the models and seeds that it reads, and the models that read its public tables.
    definition:
      union:
        - {method: tag, value: tightlift, parents: true}
        - {method: tag, value: tightlift_public, children: true}
