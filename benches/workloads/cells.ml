// A loop that makes a reference on each turn, and adds it to another. Change the last number to scale it.
let total = ref 0 in
let add = \n. let cell = ref n in total := !total + !cell in
(rec loop n. if n < 1 then !total else (add n; loop (n - 1))) 100000
