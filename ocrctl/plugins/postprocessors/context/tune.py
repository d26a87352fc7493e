from types import SimpleNamespace
T = SimpleNamespace(strength=300, least_scale=0.3, discount=0.5, case_slip=3.0, join2=2, join3=True, margin=5.0, jmargin=2.0, width=9.0, mixed=3.0,
 habit=10.0, unk=4.5, name=4.0, tgarb=5.0, repeat=30.0, prune=10.0, doc=0.1, doc_k=500, coll=0.3, coll_k=20000, harvest=1.2,
 c0=.7,c1=.5,c2=.25,c3=.12,c4=.03,ccap=0.5, spell=1.0, short=1.0, cls=1.0, lost=4.5, split=0.0, rare=0.0, casecap=1.5, ask=12.0,
 lm=1.0, theta=50.0, d=0.8, unseen=0.6, cap=0.4, case=1.0, chan=1.0, change=0.0, burst=0.0, join=0.0, hyph=0.0, capchange=0.0, lostn=1.0, more=0.5, breakn=0.5,
 passes=3, temp=1.0, nk=20, lk=10, rounds=2, sure=0.8, csure=2.0, soft=0.2, thr=0.5)
