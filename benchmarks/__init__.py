"""Speed, as ratios against a baseline measured in the same run. `docs/speed.md` has the method and the figures."""
