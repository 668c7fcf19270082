def solve(problem, seed):
    stop = open("stop.txt").read().strip()
    open("note.txt", "w").write(stop)
    return [[int(stop)]]
