# What a command pays among the N best where one word's last phone meets the next word's first.
# Both networks take one long nasal for two, and would hear "ninety minutes" as "nineteen minutes".
# The costs were chosen on numbers before words such as "minutes", as three Piper voices say them.
english: [n m 2.0, n n 2.2]
english-large: [n m 4.0, n n 2.0]
