\ Split a budget between two channels whose response is S-shaped.
\ Each response is written the usual way, as weights in an SOS2 set.
Maximize
 reach: radio_reach + web_reach
Subject To
 budget: radio + web <= 50
 radio_sum: r0 + r1 + r2 + r3 + r4 = 1
 radio_in: 10 r1 + 20 r2 + 30 r3 + 40 r4 - radio = 0
 radio_out: 4 r1 + 18 r2 + 44 r3 + 50 r4 - radio_reach = 0
 web_sum: w0 + w1 + w2 + w3 = 1
 web_in: 15 w1 + 25 w2 + 40 w3 - web = 0
 web_out: 6 w1 + 35 w2 + 42 w3 - web_reach = 0
SOS
 radio_set: S2:: r0:1 r1:2 r2:3 r3:4 r4:5
 web_set: S2:: w0:1 w1:2 w2:3 w3:4
End
