sequences:
  - {input: scene:shadows, end: 2}
settings:
  threshold: [2.5, 4.5]
seeds: 2
