\ Staff for five shifts, each a run of hours. The total must split into teams of three.
Minimize
 wages: 8 early + 9 morning + 10 day + 9 late + 11 night
Subject To
 h06: early >= 4
 h09: early + morning >= 9
 h12: early + morning + day >= 14
 h15: morning + day + late >= 12
 h18: day + late + night >= 10
 h21: late + night >= 5
General
 early morning day late night
End
