import pytest

PROFILE = """
fields:
  fruit:
    constraint: {use: lexicon, path: fruit.csv, open: false}
    postprocessors: [levenshtein]
"""


@pytest.fixture
def orchard(write):
    """Six records. The nearest entry fixes two fruits and breaks one; one is beyond it, and one has no truth."""
    write("fruit.csv", "value,count\nlemon,5\nmelon,3\npear,3\npeas,1\nplum,1\n")
    write("read.csv", "id,fruit,note\n1,LEMON,ok\n2,rnelon,ok\n3,p1um,0k\n4,plums,ok\n5,xxxxxxxx,ok\n6,pear,\n")
    write("truth.csv", "id,Fruit,note\n6,,\n1,lemon,ok\n2,melon,ok\n3,plum,ok\n4,plums,ok\n5,pear,ok\n")
    return write("profile.yaml", PROFILE)
