format: jb-book
root: chapters/intro
parts:
  - caption: Foundations
    chapters:
      - file: chapters/01-facts
        sections:
          - file: exercises/01-facts
          - file: solutions/01-facts
      - file: chapters/02-lagrange
        sections:
          - file: exercises/02-lagrange
          - file: solutions/02-lagrange
      - file: chapters/03-equilibrium
        sections:
          - file: exercises/03-equilibrium
          - file: solutions/03-equilibrium
      - file: chapters/04-bellman
        sections:
          - file: exercises/04-bellman
          - file: solutions/04-bellman
      - file: chapters/05-continuous-time
        sections:
          - file: exercises/05-continuous-time
          - file: solutions/05-continuous-time
      - file: chapters/06-growth
        sections:
          - file: exercises/06-growth
          - file: solutions/06-growth
  - caption: Linear methods
    chapters:
      - file: chapters/10-klein
        sections:
          - file: exercises/10-klein
          - file: solutions/10-klein
  - caption: Appendices
    chapters:
      - file: chapters/notation
      - file: chapters/bibliography
