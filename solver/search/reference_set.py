"""The reference set: the best solutions (b1 in the paper), and those that differ most from them (b2)."""

from solver.search.solution import Solution


class ReferenceSet:
    """Two solutions that differ in at most `radius` of their arcs compete for one place. At 0, only copies do."""

    def __init__(self, population: list[Solution], quality_size: int, diverse_size: int, radius: float = 0.0) -> None:
        self.radius = radius
        self._quality_size, self._diverse_size = quality_size, diverse_size
        self.quality: list[Solution] = []
        rest = []
        for solution in sorted(population, reverse=True):
            if len(self.quality) < quality_size and not self._rivals(solution, self.quality):
                self.quality.append(solution)
            else:
                rest.append(solution)
        rest.sort(key=self._diversity, reverse=True)
        self.diverse, self.left_over = rest[:diverse_size], rest[diverse_size:]
        self._diversities = [self._diversity(solution) for solution in self.diverse]

    @property
    def members(self) -> list[Solution]:
        return self.quality + self.diverse

    def update(self, child: Solution) -> bool:
        """Admits the child for its quality, or else for its diversity. Returns whether it entered."""
        if rivals := self._rivals(child, self.quality):
            return max(rivals) < child and self._promote(child, rivals)
        if len(self.quality) < self._quality_size:
            return self._promote(child, [])
        if (worst := min(self.quality)) < child:
            return self._promote(child, [worst])
        return self._admit_as_diverse(child)

    def _promote(self, child: Solution, beaten: list[Solution]) -> bool:
        self.quality = [member for member in self.quality if member not in beaten] + [child]
        self._diversities = [
            diversity + member.distance(child) - sum(map(member.distance, beaten))
            for member, diversity in zip(self.diverse, self._diversities, strict=True)
        ]
        return True

    def _admit_as_diverse(self, child: Solution) -> bool:
        if not self._diverse_size:
            return False
        diversity = self._diversity(child)
        is_full = len(self.diverse) == self._diverse_size
        if (is_full and diversity <= min(self._diversities)) or self._rivals(child, self.diverse):
            return False
        if is_full:
            least = self._diversities.index(min(self._diversities))
            del self.diverse[least], self._diversities[least]
        self.diverse.append(child)
        self._diversities.append(diversity)
        return True

    def _diversity(self, solution: Solution) -> int:
        """The summed distance to b1, which ranks solutions as the mean does."""
        return sum(map(solution.distance, self.quality))

    def _rivals(self, solution: Solution, members: list[Solution]) -> list[Solution]:
        if self.radius == 0:
            return [member for member in members if member.arcs == solution.arcs]
        arcs = len(solution.arcs)
        return [member for member in members if solution.distance(member) <= self.radius * (arcs + len(member.arcs))]
