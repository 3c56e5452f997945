"""Published results, computed again and set beside what was printed.

`computing` never sees a printed value, and `writing` computes nothing. They meet in `comparison`.
"""
