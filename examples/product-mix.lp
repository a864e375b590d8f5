\ Four products share two machines. Which pairs of revenue and waste can the plant reach?
Maximize
 best: revenue
Subject To
 cutting: 2 chairs + 3 tables + 1 stools + 4 shelves <= 120
 sanding: 3 chairs + 2 tables + 2 stools + 1 shelves <= 100
 earned: 30 chairs + 50 tables + 12 stools + 45 shelves - revenue = 0
 wasted: 1 chairs + 4 tables + 1 stools + 2 shelves - waste = 0
End
