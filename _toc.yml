format: jb-book
root: index
parts:
  - chapters:
      - file: explore
      - file: paper_map
  - caption: The paper
    numbered: 1
    chapters:
      - file: formulation
      - file: optimal_slopes
      - file: saddle_points
      - file: asymptotics
      - file: greedy_bounds
      - file: simulations
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: proofs
      - file: true_loss
      - file: fading
      - file: correlated
  - caption: In practice
    numbered: 1
    chapters:
      - file: your_system
      - file: your_node
  - caption: Reference
    chapters:
      - file: claims
      - file: rerunning
      - file: policies
      - file: your_model
      - file: trace_files
      - file: api
      - file: performance
      - file: citing
      - file: contributing
      - file: references
