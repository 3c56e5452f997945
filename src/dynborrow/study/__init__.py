"""From a user's files to one validated study.

`load.load_study` reads and checks everything. `resolved.Study` is what it returns, and is light
enough for every later job to import, which is why this module imports nothing.
"""
