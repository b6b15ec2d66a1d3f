* Buy 70 tonnes from two suppliers whose price per tonne falls with the amount.
* Each cost is written in the incremental formulation: tier k+1 opens once tier k is full.
NAME          PURCHASING
ROWS
 N  COST
 E  NEED
 E  AMOUNTA
 G  FULLA1
 L  OPENA2
 G  FULLA2
 L  OPENA3
 E  AMOUNTB
 G  FULLB1
 L  OPENB2
 G  FULLB2
 L  OPENB3
COLUMNS
    BUYA      NEED               1.0   AMOUNTA           -1.0
    BUYB      NEED               1.0   AMOUNTB           -1.0
    TIERA1    COST             200.0   AMOUNTA           20.0
    TIERA1    FULLA1             1.0
    TIERA2    COST             160.0   AMOUNTA           20.0
    TIERA2    OPENA2             1.0   FULLA2             1.0
    TIERA3    COST             100.0   AMOUNTA           20.0
    TIERA3    OPENA3             1.0
    TIERB1    COST             120.0   AMOUNTB           10.0
    TIERB1    FULLB1             1.0
    TIERB2    COST             140.0   AMOUNTB           20.0
    TIERB2    OPENB2             1.0   FULLB2             1.0
    TIERB3    COST             110.0   AMOUNTB           20.0
    TIERB3    OPENB3             1.0
    MARKER    'MARKER'                 'INTORG'
    USEA2     FULLA1            -1.0   OPENA2            -1.0
    USEA3     FULLA2            -1.0   OPENA3            -1.0
    USEB2     FULLB1            -1.0   OPENB2            -1.0
    USEB3     FULLB2            -1.0   OPENB3            -1.0
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       NEED              70.0
BOUNDS
 UP BOUND     TIERA1             1.0
 UP BOUND     TIERA2             1.0
 UP BOUND     TIERA3             1.0
 UP BOUND     TIERB1             1.0
 UP BOUND     TIERB2             1.0
 UP BOUND     TIERB3             1.0
 UP BOUND     USEA2              1.0
 UP BOUND     USEA3              1.0
 UP BOUND     USEB2              1.0
 UP BOUND     USEB3              1.0
ENDATA
