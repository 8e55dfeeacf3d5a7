"""Exercises and their automatic checks; setting homework, and marking it.

Checking has three steps, and only plain data passes between them: `Exercise.cases` draws inputs,
`attempt` calls the reader's answer on them, and `judge` looks at what came back. The second step
can therefore run in another process from the first and the third.
"""
