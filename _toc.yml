format: jb-book
root: chapters/intro
parts:
  - caption: Foundations
    chapters:
      - file: chapters/01-facts
        sections:
          - file: exercises/01-facts
          - file: solutions/01-facts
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
