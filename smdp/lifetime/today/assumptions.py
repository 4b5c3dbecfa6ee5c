def assumptions(start):
    return []
