"""Edge assembly crossover (Nagata and Kobayashi 2013), for the symmetric TSP."""
