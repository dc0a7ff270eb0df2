"""What the benchmarks share: peers, material, measuring sticks, clocks, hosts and tables."""
