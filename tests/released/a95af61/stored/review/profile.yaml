extends: forms
template: blank.png
fields:  # a box is [left, top, width, height], in the blank's pixels
  given_name: {box: [100, 330, 640, 60]}
  date_of_birth: {type: date, box: [800, 330, 375, 60]}
  surname: {box: [100, 450, 704, 56], comb: 16}
  city: {box: [100, 650, 640, 60]}
  state: {box: [800, 654, 88, 56], comb: 2}
  zip: {box: [955, 654, 220, 56], comb: 5}
  phone: {box: [100, 770, 520, 60]}
  amount: {box: [100, 970, 330, 60]}
  renewal: {type: tick, box: [520, 985, 30, 30]}
  newsletter: {type: tick, box: [800, 985, 30, 30]}
