from solver import solve as ss


def solve(problem, seed, per_point):
    return ss(problem, seed=seed, time_limit=per_point * problem.size)
