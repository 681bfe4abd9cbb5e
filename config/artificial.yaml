# The artificial network of Rumpf and Kaul (2021), and their three sensitivity sweeps.
name: artificial
generate: artificial
conventions: paper
model:
  lowest: 6
  # In so small a city, cutting through communities beats every bus, and no plan changes anything.
  pass_through: false
limits: {longest_headway_min: none}

sweeps:
  beta: {vary: {model.beta: [0.5, 1, 1.5, 2]}, seeds: 10}
  lowest: {vary: {model.lowest: [1, 6, 12, 18, 24, 30]}, seeds: 10}
  user_cost: {vary: {limits.user_cost: [0, 0.01, 0.05, 0.1, none]}, seeds: 10}

published: published/artificial
