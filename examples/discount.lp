\ Buy 70 units from two suppliers and a broker.
Minimize
 cost: 200 at20 + 440 at50 + 680 at100 + 6 bulk + 5 brokered + 150 hire
Subject To
 demand: 20 at20 + 50 at50 + 100 at100 + bulk + brokered = 70
 shares: at0 + at20 + at50 + at100 = 1
 fee: hire = 0 -> brokered <= 0
Bounds
 30 <= bulk <= 45
 brokered <= 20
Binaries
 hire
Semi-continuous
 bulk
SOS
 price: S2:: at0:1 at20:2 at50:3 at100:4
End
