K = dict(string=14,strings=2.5,unvisited=14,scan=3,same=0.1,tail=0.1,second=0.4,rand=2,
 o_rand=.4,o_score=.4,o_dist=.2,noise=1.0,near=4,near_scan=24,p_force=.4,n_force=3,bargain=.6,window=50,opt_scan=10,
 review=25,up0=.6,share=.25,down=.17,rej=0,cut_scan=30,reach=1.0,up1=.1,floor=.05,
 lp=.3,pen0=2,t0=.6,tc=.3,t1=.05,steps=25,pop=.25,radius=.25,p_route=.5,focus=.5,child=1.0,region=.3,refk=1.0,expo=.5,fresh=.05,share1=.5,share_m=.7)

K.update({'string': 10, 'strings': 4, 'unvisited': 25.0, 'scan': 2.3, 'same': 0.135, 'tail': 0.08, 'second': 0.2, 'o_rand': 0.4, 'o_score': 0.3, 'noise': 2, 'p_force': 0.5, 'n_force': 4, 'bargain': .9, 'opt_scan': 6, 'review': 16, 'share': 0.18, 'down': 0.1, 'reach': 1.3, 'up1': 0.17, 'floor': 0.03, 'lp': 0.27, 't0': 2, 'tc': 0.12, 't1': 0.06, 'steps': 35, 'pop': 0.22, 'radius': 0.4, 'p_route': 0.35, 'focus': 0.0, 'child': 0.6, 'region': 0.22, 'refk': .7, 'fresh': 0.02,
 'keep':2000,'admit':.015,'pack':400,'pack_every':40,'tc_span':3,'child_f':.5,'p_mut':0,'child_m':.7,'tm':.5})
K.update({'soft':.003,'from':.4,'admit':.03})
K.update({'from':0,'admit':.15})
K.update({'rej':8})
K.update(steps=15,t0=4,tc=.08,t1=.03,child=.25,radius=.3,p_route=.55,p_mut=.15,region=.15,lp=.1,string=10,tail=.06,share=.25,review=35,bargain=.6,admit=.1,p_force=.6)
