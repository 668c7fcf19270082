"""The edge assembly crossover (EAX) of Nagata and Kobayashi, for routes that leave stops out (He, Hao and Wu).

It is the last stage for a few long routes. Begin with `evolution.py`.
"""
