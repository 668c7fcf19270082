"""The edge assembly crossover (EAX) of Nagata and Kobayashi, extended to routes that leave stops out.

It is the last stage for a few long routes. Begin with `evolution.py`.
"""
