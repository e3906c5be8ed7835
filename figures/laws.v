(* Laws of λh, as `lambdah laws --format coq` writes them from its tables. Check them with coqc.

   To trust a verdict, read the definitions, the hypotheses and the statement of its theorem. Coq
   checks the rest. *)

Require Import Lia.
Unset Lia Cache.
Set Warnings "-unused-pattern-matching-variable".

Lemma by_size {A : Type} (size : A -> nat) (P : A -> Prop) :
  (forall x, (forall y, size y < size x -> P y) -> P x) -> forall x, P x.
Proof.
  intros next x. assert (all : forall n y, size y < n -> P y).
  { induction n; intros y small; [lia |]. apply next. intros z smaller. apply IHn. lia. }
  apply (all (S (size x))). lia.
Qed.

Lemma by_cases {A : Type} (t : A) (P : Prop) : (forall x, t = x -> P) -> P.
Proof. intros all. exact (all t eq_refl). Qed.

(* One rewrite of the left side, by one instance of one equation and nothing else. *)
Tactic Notation "step" constr(next) "by" constr(reason) :=
  transitivity next; [generalize reason; clear; congruence |].

(* Shows that a call of f gives what its clauses say, where the premises settle their guards. *)
Ltac awaited t := lazymatch t with match ?x with _ => _ end => awaited x | _ => t end.
Ltac by_clauses f :=
  cbn [f]; repeat match goal with given : _ = _ |- _ => rewrite given; clear given end;
  first [ reflexivity
        | unfold andb, orb, negb;
          lazymatch goal with |- match ?x with _ => _ end = _ =>
            let on := awaited x in destruct on; by_clauses f
          end ].

Section Laws.

(* Nothing here looks inside a value of the sort `refinement`. Where the tables define a function
   only for those of one base type, it is written here without that test. A theorem that needs the
   restriction has it in its comment: read this type as the values that meet it. *)
Context {refinement : Type}.

(* Nothing here looks inside a value of the sort `label`. *)
Context {label : Type}.

Inductive refinement_list : Type :=
  | nil
  | cons (R : refinement) (l : label) (r : refinement_list) (* R^l, r *).

Inductive coercion : Type :=
  | of_refinement_list (r : refinement_list)
  | coercion_form (c1 c2 : coercion) (* c1 ↦ c2 *).
Infix "↦" := coercion_form (at level 60, right associativity).

Fixpoint size_of_coercion (arg1 : coercion) : nat :=
  match arg1 with
  | of_refinement_list r => 1
  | c1 ↦ c2 => 1 + size_of_coercion c1 + size_of_coercion c2
  end.

Inductive shape : Type :=
  | leaf
  | branch (shape1 shape2 : shape).

(* Any relation that meets the hypotheses below. *)
Variable implies : refinement -> refinement -> bool.
Infix "⊃" := implies (at level 60, right associativity).

(* Any relation that meets the hypotheses below. *)
Variable same_base_type : refinement -> refinement -> bool.

(* What a call gives if no clause applies. No theorem can depend on which value it is. *)
Variable undefined_coercion : coercion.

(* What a call gives if no clause applies. No theorem can depend on which value it is. *)
Variable undefined_bool : bool.

#[using="All"]
Fixpoint drop (arg1 : refinement_list) (arg2 : refinement) {struct arg1} : refinement_list :=
  match arg1, arg2 with
  (* drop(nil, {x:B | e}) = nil *)
  | nil, R => nil
  (* drop(({x:B | e1}^l, r), {x:B | e}) = drop(r, {x:B | e}) when {x:B | e} ⊃ {x:B | e1} *)
  (* drop(({x:B | e1}^l, r), {x:B | e}) = {x:B | e1}^l, drop(r, {x:B | e}) when {x:B | e} ⊅ {x:B |
     e1} *)
  | cons R1 l r, R =>
      if R ⊃ R1 then drop r R
      else cons R1 l (drop r R)
  end.

#[using="All"]
Definition join_Rlr (arg1 : refinement) (arg2 : label) (arg3 : refinement_list) : refinement_list :=
  match arg1, arg2, arg3 with
  (* join({x:B | e}^l, nil) = {x:B | e}^l *)
  | R, l, nil => cons R l nil
  (* join({x:B | e}^l, r) = {x:B | e}^l, drop(r, {x:B | e}) *)
  | R, l, r => cons R l (drop r R)
  end.

#[using="All"]
Fixpoint join_rr (arg1 : refinement_list) (arg2 : refinement_list) {struct arg1} : refinement_list :=
  match arg1, arg2 with
  (* join(nil, r2) = r2 *)
  | nil, r2 => r2
  (* join(({x:B | e}^l, r1), r2) = join({x:B | e}^l, join(r1, r2)) *)
  | cons R l r1, r2 => join_Rlr R l (join_rr r1 r2)
  end.

(* Whether the clauses give drop a value. *)
#[using="All"]
Fixpoint drop_defined_exactly (arg1 : refinement_list) (arg2 : refinement) {struct arg1} : bool :=
  match arg1, arg2 with
  | nil, R => true
  | cons R1 l r, R =>
      if andb (same_base_type R1 R) (R ⊃ R1) then drop_defined_exactly r R
      else if andb (same_base_type R1 R) (negb (R ⊃ R1)) then drop_defined_exactly r R
      else false
  end.

(* Whether the clauses give join_Rlr a value. *)
#[using="All"]
Definition join_Rlr_defined_exactly (arg1 : refinement) (arg2 : label) (arg3 : refinement_list) : bool :=
  match arg1, arg2, arg3 with
  | R, l, nil => true
  | R, l, r => drop_defined_exactly r R
  end.

(* Whether the clauses give join_rr a value. *)
#[using="All"]
Fixpoint join_rr_defined_exactly (arg1 : refinement_list) (arg2 : refinement_list) {struct arg1} : bool :=
  match arg1, arg2 with
  | nil, r2 => true
  | cons R l r1, r2 => andb (join_rr_defined_exactly r1 r2) (join_Rlr_defined_exactly R l (join_rr r1 r2))
  end.

Definition join_cc_clauses (join_cc : coercion -> coercion -> coercion) (arg1 : coercion) (arg2 : coercion) : coercion :=
  match arg1, arg2 with
  | of_refinement_list r1, of_refinement_list r2 => of_refinement_list (join_rr r1 r2)
  (* join(c11 ↦ c12, c21 ↦ c22) = join(c21, c11) ↦ join(c12, c22) *)
  | c11 ↦ c12, c21 ↦ c22 => join_cc c21 c11 ↦ join_cc c12 c22
  | _, _ => undefined_coercion
  end.

(* No one argument shrinks, so join_cc runs on fuel. join_cc_unfold shows that it has enough. *)
Fixpoint join_cc_within (fuel : nat) (arg1 : coercion) (arg2 : coercion) : coercion :=
  match fuel with O => undefined_coercion | S fuel => join_cc_clauses (join_cc_within fuel) arg1 arg2 end.
#[using="All"]
Definition join_cc (arg1 : coercion) (arg2 : coercion) : coercion :=
  join_cc_within (S (size_of_coercion arg1 + size_of_coercion arg2)) arg1 arg2.

Lemma join_cc_fuel : forall fuel other arg1 arg2,
  size_of_coercion arg1 + size_of_coercion arg2 < fuel -> size_of_coercion arg1 + size_of_coercion arg2 < other ->
  join_cc_within fuel arg1 arg2 = join_cc_within other arg1 arg2.
Proof.
  induction fuel as [| fuel IH]; intros [| other] arg1 arg2 enough more; try lia.
  cbn [join_cc_within]. unfold join_cc_clauses. rename other into opposite.
  repeat match goal with
  | |- context [join_cc_within fuel ?fact_1 ?fact_2] =>
      rewrite (IH opposite fact_1 fact_2) by (cbn in enough, more |- *; lia)
  | |- context [match ?other with _ => _ end] => destruct other
  end; reflexivity.
Qed.

Lemma join_cc_unfold : forall arg1 arg2, join_cc arg1 arg2 = join_cc_clauses join_cc arg1 arg2.
Proof.
  intros arg1 arg2. unfold join_cc at 1. remember (size_of_coercion arg1 + size_of_coercion arg2) as fuel eqn:enough.
  cbn [join_cc_within]. unfold join_cc_clauses.
  repeat match goal with
  | |- context [join_cc_within fuel ?fact_1 ?fact_2] =>
      replace (join_cc_within fuel fact_1 fact_2) with (join_cc fact_1 fact_2)
        by (unfold join_cc; apply join_cc_fuel; cbn in enough |- *; lia)
  | |- context [match ?other with _ => _ end] => destruct other
  end; reflexivity.
Qed.

#[using="All"]
Fixpoint shape_of (arg1 : coercion) {struct arg1} : shape :=
  match arg1 with
  | of_refinement_list r => leaf
  | c1 ↦ c2 => branch (shape_of c1) (shape_of c2)
  end.

(* Whether the clauses give join_cc a value. *)
Definition join_cc_defined_clauses (join_cc_defined : coercion -> coercion -> bool) (arg1 : coercion) (arg2 : coercion) : bool :=
  match arg1, arg2 with
  | of_refinement_list r1, of_refinement_list r2 => true
  | c11 ↦ c12, c21 ↦ c22 => andb (join_cc_defined c21 c11) (join_cc_defined c12 c22)
  | c1, c2 => false
  end.

(* No one argument shrinks, so join_cc_defined runs on fuel. join_cc_defined_unfold shows that it
   has enough. *)
Fixpoint join_cc_defined_within (fuel : nat) (arg1 : coercion) (arg2 : coercion) : bool :=
  match fuel with O => undefined_bool | S fuel => join_cc_defined_clauses (join_cc_defined_within fuel) arg1 arg2 end.
#[using="All"]
Definition join_cc_defined (arg1 : coercion) (arg2 : coercion) : bool :=
  join_cc_defined_within (S (size_of_coercion arg1 + size_of_coercion arg2)) arg1 arg2.

Lemma join_cc_defined_fuel : forall fuel other arg1 arg2,
  size_of_coercion arg1 + size_of_coercion arg2 < fuel -> size_of_coercion arg1 + size_of_coercion arg2 < other ->
  join_cc_defined_within fuel arg1 arg2 = join_cc_defined_within other arg1 arg2.
Proof.
  induction fuel as [| fuel IH]; intros [| other] arg1 arg2 enough more; try lia.
  cbn [join_cc_defined_within]. unfold join_cc_defined_clauses. rename other into opposite.
  repeat match goal with
  | |- context [join_cc_defined_within fuel ?fact_1 ?fact_2] =>
      rewrite (IH opposite fact_1 fact_2) by (cbn in enough, more |- *; lia)
  | |- context [match ?other with _ => _ end] => destruct other
  end; reflexivity.
Qed.

Lemma join_cc_defined_unfold : forall arg1 arg2, join_cc_defined arg1 arg2 = join_cc_defined_clauses join_cc_defined arg1 arg2.
Proof.
  intros arg1 arg2. unfold join_cc_defined at 1. remember (size_of_coercion arg1 + size_of_coercion arg2) as fuel eqn:enough.
  cbn [join_cc_defined_within]. unfold join_cc_defined_clauses.
  repeat match goal with
  | |- context [join_cc_defined_within fuel ?fact_1 ?fact_2] =>
      replace (join_cc_defined_within fuel fact_1 fact_2) with (join_cc_defined fact_1 fact_2)
        by (unfold join_cc_defined; apply join_cc_defined_fuel; cbn in enough |- *; lia)
  | |- context [match ?other with _ => _ end] => destruct other
  end; reflexivity.
Qed.

#[using="All"]
Definition reduce_r (arg1 : refinement_list) : refinement_list :=
  match arg1 with
  (* reduce(r) = join(r, nil) *)
  | r => join_rr r nil
  end.

#[using="All"]
Fixpoint reduce_c (arg1 : coercion) {struct arg1} : coercion :=
  match arg1 with
  | of_refinement_list r1 => of_refinement_list (reduce_r r1)
  (* reduce(c1 ↦ c2) = reduce(c1) ↦ reduce(c2) *)
  | c1 ↦ c2 => reduce_c c1 ↦ reduce_c c2
  end.

#[using="All"]
Fixpoint find (arg1 : refinement_list) (arg2 : refinement) {struct arg1} : refinement_list :=
  match arg1, arg2 with
  (* find(nil, R) = nil *)
  | nil, R => nil
  (* find((R1^l, r), R) = R^l when R ⊃ R1 *)
  (* find((R1^l, r), R) = find(r, R) *)
  | cons R1 l r, R =>
      if R ⊃ R1 then cons R l nil
      else find r R
  end.

#[using="All"]
Definition either (arg1 : refinement_list) (arg2 : refinement_list) : refinement_list :=
  match arg1, arg2 with
  (* either(nil, r2) = r2 *)
  | nil, r2 => r2
  (* either((R^l, r1), r2) = R^l, r1 *)
  | cons R l r1, r2 => cons R l r1
  end.

#[using="All"]
Fixpoint meet_rr (arg1 : refinement_list) (arg2 : refinement_list) {struct arg1} : refinement_list :=
  match arg1, arg2 with
  (* meet(nil, r2) = nil *)
  | nil, r2 => nil
  (* meet((R^l, r1), r2) = join(find(r2, R), meet(r1, r2)) *)
  | cons R l r1, r2 => join_rr (find r2 R) (meet_rr r1 r2)
  end.

#[using="All"]
Definition both (arg1 : refinement_list) (arg2 : refinement_list) : refinement_list :=
  match arg1, arg2 with
  (* both(nil, r2) = nil *)
  | nil, r2 => nil
  (* both((R^l, r1), r2) = r2 *)
  | cons R l r1, r2 => r2
  end.

Fixpoint size_of_refinement_list (arg1 : refinement_list) : nat :=
  match arg1 with
  | nil => 1
  | cons R l r => 1 + size_of_refinement_list r
  end.

Fixpoint size_of_shape (arg1 : shape) : nat :=
  match arg1 with
  | leaf => 1
  | branch shape1 shape2 => 1 + size_of_shape shape1 + size_of_shape shape2
  end.

Hypothesis implies_reflexivity : forall (R1 : refinement), R1 ⊃ R1 = true.

Hypothesis implies_transitivity : forall (R1 R2 R3 : refinement),
    R1 ⊃ R2 = true ->
    R2 ⊃ R3 = true ->
    R1 ⊃ R3 = true.

Hypothesis same_base_type_reflexivity : forall (R1 : refinement), same_base_type R1 R1 = true.

Hypothesis same_base_type_transitivity : forall (R1 R2 R3 : refinement),
    same_base_type R1 R2 = true ->
    same_base_type R2 R3 = true ->
    same_base_type R1 R3 = true.

Hypothesis same_base_type_symmetry : forall (R1 R2 : refinement),
    same_base_type R1 R2 = true ->
    same_base_type R2 R1 = true.

(* The clauses, as equations that hold in any order. *)
Lemma andb_case_1 : forall (shape2 : bool), andb true shape2 = shape2.
Proof. intros shape2. unfold andb. by_clauses andb. Qed.

Lemma drop_case_1 : forall (R : refinement), drop nil R = nil.
Proof. intros R. by_clauses drop. Qed.

Lemma drop_case_2 : forall (R' : refinement) (l : label) (r' : refinement_list) (R : refinement),
    R ⊃ R' = true ->
    drop (cons R' l r') R = drop r' R.
Proof. intros R' l r' R given_1. by_clauses drop. Qed.

Lemma drop_case_3 : forall (R' : refinement) (l : label) (r' : refinement_list) (R : refinement),
    R ⊃ R' = false ->
    drop (cons R' l r') R = cons R' l (drop r' R).
Proof. intros R' l r' R given_1. by_clauses drop. Qed.

Lemma join_rr_case_1 : forall (r2 : refinement_list), join_rr nil r2 = r2.
Proof. intros r2. by_clauses join_rr. Qed.

Lemma join_rr_case_2 : forall (R1 : refinement) (l1 : label) (r1' r2 : refinement_list),
    join_rr (cons R1 l1 r1') r2 = join_Rlr R1 l1 (join_rr r1' r2).
Proof. intros R1 l1 r1' r2. by_clauses join_rr. Qed.

Lemma join_Rlr_case_1 : forall (R : refinement) (l : label), join_Rlr R l nil = cons R l nil.
Proof. intros R l. unfold join_Rlr. by_clauses join_Rlr. Qed.

Lemma join_Rlr_case_2 : forall (R : refinement) (l : label) (R' : refinement) (l' : label) (r' : refinement_list),
    join_Rlr R l (cons R' l' r') = cons R l (drop (cons R' l' r') R).
Proof. intros R l R' l' r'. unfold join_Rlr. by_clauses join_Rlr. Qed.

Lemma join_rr_defined_exactly_case_1 : forall (r2 : refinement_list), join_rr_defined_exactly nil r2 = true.
Proof. intros r2. by_clauses join_rr_defined_exactly. Qed.

Lemma join_cc_case_1 : forall (r1 r2 : refinement_list),
    join_cc (of_refinement_list r1) (of_refinement_list r2) = of_refinement_list (join_rr r1 r2).
Proof. intros r1 r2. rewrite (join_cc_unfold (of_refinement_list r1) (of_refinement_list r2)). unfold join_cc_clauses. by_clauses join_cc. Qed.

Lemma join_cc_case_2 : forall (c11 c12 c21 c22 : coercion),
    join_cc (c11 ↦ c12) (c21 ↦ c22) = join_cc c21 c11 ↦ join_cc c12 c22.
Proof. intros c11 c12 c21 c22. rewrite (join_cc_unfold (c11 ↦ c12) (c21 ↦ c22)). unfold join_cc_clauses. by_clauses join_cc. Qed.

Lemma shape_of_case_1 : forall (r : refinement_list), shape_of (of_refinement_list r) = leaf.
Proof. intros r. by_clauses shape_of. Qed.

Lemma shape_of_case_2 : forall (c1 c2 : coercion),
    shape_of (c1 ↦ c2) = branch (shape_of c1) (shape_of c2).
Proof. intros c1 c2. by_clauses shape_of. Qed.

Lemma join_cc_defined_case_1 : forall (r1 r2 : refinement_list),
    join_cc_defined (of_refinement_list r1) (of_refinement_list r2) = true.
Proof. intros r1 r2. rewrite (join_cc_defined_unfold (of_refinement_list r1) (of_refinement_list r2)). unfold join_cc_defined_clauses. by_clauses join_cc_defined. Qed.

Lemma join_cc_defined_case_4 : forall (c11 c12 c21 c22 : coercion),
    join_cc_defined (c11 ↦ c12) (c21 ↦ c22) = andb (join_cc_defined c21 c11) (join_cc_defined c12 c22).
Proof. intros c11 c12 c21 c22. rewrite (join_cc_defined_unfold (c11 ↦ c12) (c21 ↦ c22)). unfold join_cc_defined_clauses. by_clauses join_cc_defined. Qed.

Lemma reduce_c_case_1 : forall (r : refinement_list),
    reduce_c (of_refinement_list r) = of_refinement_list (reduce_r r).
Proof. intros r. by_clauses reduce_c. Qed.

Lemma reduce_c_case_2 : forall (c1 c2 : coercion), reduce_c (c1 ↦ c2) = reduce_c c1 ↦ reduce_c c2.
Proof. intros c1 c2. by_clauses reduce_c. Qed.

Lemma reduce_r_case_1 : forall (r : refinement_list), reduce_r r = join_rr r nil.
Proof. intros r. unfold reduce_r. by_clauses reduce_r. Qed.

Lemma find_case_1 : forall (R : refinement), find nil R = nil.
Proof. intros R. by_clauses find. Qed.

Lemma find_case_2 : forall (R' : refinement) (l : label) (r' : refinement_list) (R : refinement),
    R ⊃ R' = true ->
    find (cons R' l r') R = cons R l nil.
Proof. intros R' l r' R given_1. by_clauses find. Qed.

Lemma find_case_3 : forall (R' : refinement) (l : label) (r' : refinement_list) (R : refinement),
    R ⊃ R' = false ->
    find (cons R' l r') R = find r' R.
Proof. intros R' l r' R given_1. by_clauses find. Qed.

Lemma either_case_1 : forall (r2 : refinement_list), either nil r2 = r2.
Proof. intros r2. unfold either. by_clauses either. Qed.

Lemma either_case_2 : forall (R1 : refinement) (l1 : label) (r1' r2 : refinement_list),
    either (cons R1 l1 r1') r2 = cons R1 l1 r1'.
Proof. intros R1 l1 r1' r2. unfold either. by_clauses either. Qed.

Lemma meet_rr_case_1 : forall (r2 : refinement_list), meet_rr nil r2 = nil.
Proof. intros r2. by_clauses meet_rr. Qed.

Lemma meet_rr_case_2 : forall (R1 : refinement) (l1 : label) (r1' r2 : refinement_list),
    meet_rr (cons R1 l1 r1') r2 = join_rr (find r2 R1) (meet_rr r1' r2).
Proof. intros R1 l1 r1' r2. by_clauses meet_rr. Qed.

Lemma both_case_1 : forall (r2 : refinement_list), both nil r2 = nil.
Proof. intros r2. unfold both. by_clauses both. Qed.

Lemma both_case_2 : forall (R1 : refinement) (l1 : label) (r1' r2 : refinement_list),
    both (cons R1 l1 r1') r2 = r2.
Proof. intros R1 l1 r1' r2. unfold both. by_clauses both. Qed.

(* drop-idempotent: drop(drop(r, R), R) = drop(r, R)
   for r, R of one base type *)
Theorem drop_idempotent : forall (r : refinement_list) (R : refinement), drop (drop r R) R = drop r R.
Proof.
  intros r R. revert R. pattern r. apply (by_size size_of_refinement_list). clear r.
  intros r IH R.
  destruct r as [ | R' l r'].
  { step (drop nil R) by (drop_case_1 R).
    reflexivity. }
  { pose proof (IH r' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R ⊃ R')); intros [ | ] given_1.
    { step (drop (drop r' R) R) by (drop_case_2 R' l r' R given_1).
      step (drop r' R) by (IH_1 R).
      step (drop (cons R' l r') R) by (drop_case_2 R' l r' R given_1).
      reflexivity. }
    { step (drop (cons R' l (drop r' R)) R) by (drop_case_3 R' l r' R given_1).
      step (cons R' l (drop (drop r' R) R)) by (drop_case_3 R' l (drop r' R) R given_1).
      step (cons R' l (drop r' R)) by (IH_1 R).
      step (drop (cons R' l r') R) by (drop_case_3 R' l r' R given_1).
      reflexivity. } }
Qed.

(* drop-commutes: drop(drop(r, R1), R2) = drop(drop(r, R2), R1)
   for r, R1, R2 of one base type *)
Theorem drop_commutes : forall (r : refinement_list) (R1 R2 : refinement),
    drop (drop r R1) R2 = drop (drop r R2) R1.
Proof.
  intros r R1 R2. revert R1 R2. pattern r. apply (by_size size_of_refinement_list). clear r.
  intros r IH R1 R2.
  destruct r as [ | R l r'].
  { step (drop nil R2) by (drop_case_1 R1).
    step nil by (drop_case_1 R2).
    step (drop nil R1) by (drop_case_1 R1).
    step (drop (drop nil R2) R1) by (drop_case_1 R2).
    reflexivity. }
  { pose proof (IH r' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R1 ⊃ R)); intros [ | ] given_1.
    { apply (by_cases (R2 ⊃ R)); intros [ | ] given_2.
      { step (drop (drop r' R1) R2) by (drop_case_2 R l r' R1 given_1).
        step (drop (drop r' R2) R1) by (IH_1 R1 R2).
        step (drop (drop (cons R l r') R2) R1) by (drop_case_2 R l r' R2 given_2).
        reflexivity. }
      { step (drop (drop r' R1) R2) by (drop_case_2 R l r' R1 given_1).
        step (drop (drop r' R2) R1) by (IH_1 R1 R2).
        step (drop (cons R l (drop r' R2)) R1) by (drop_case_2 R l (drop r' R2) R1 given_1).
        step (drop (drop (cons R l r') R2) R1) by (drop_case_3 R l r' R2 given_2).
        reflexivity. } }
    { apply (by_cases (R2 ⊃ R)); intros [ | ] given_2.
      { step (drop (cons R l (drop r' R1)) R2) by (drop_case_3 R l r' R1 given_1).
        step (drop (drop r' R1) R2) by (drop_case_2 R l (drop r' R1) R2 given_2).
        step (drop (drop r' R2) R1) by (IH_1 R1 R2).
        step (drop (drop (cons R l r') R2) R1) by (drop_case_2 R l r' R2 given_2).
        reflexivity. }
      { step (drop (cons R l (drop r' R1)) R2) by (drop_case_3 R l r' R1 given_1).
        step (cons R l (drop (drop r' R1) R2)) by (drop_case_3 R l (drop r' R1) R2 given_2).
        step (cons R l (drop (drop r' R2) R1)) by (IH_1 R1 R2).
        step (drop (cons R l (drop r' R2)) R1) by (drop_case_3 R l (drop r' R2) R1 given_1).
        step (drop (drop (cons R l r') R2) R1) by (drop_case_3 R l r' R2 given_2).
        reflexivity. } } }
Qed.

(* drop-absorbs: drop(drop(r, R2), R1) = drop(r, R1) when R1 ⊃ R2
   for r, R2, R1 of one base type *)
Theorem drop_absorbs : forall (r : refinement_list) (R2 R1 : refinement),
    R1 ⊃ R2 = true ->
    drop (drop r R2) R1 = drop r R1.
Proof.
  intros r R2 R1. revert R2 R1. pattern r. apply (by_size size_of_refinement_list). clear r.
  intros r IH R2 R1 given_1.
  destruct r as [ | R l r'].
  { step (drop nil R1) by (drop_case_1 R2).
    reflexivity. }
  { pose proof (IH r' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R2 ⊃ R)); intros [ | ] given_2.
    { assert (fact_3 : R1 ⊃ R = true).
      { step true by (implies_transitivity R1 R2 R given_1 given_2).
        reflexivity. }
      step (drop (drop r' R2) R1) by (drop_case_2 R l r' R2 given_2).
      step (drop r' R1) by (IH_1 R2 R1 given_1).
      step (drop (cons R l r') R1) by (drop_case_2 R l r' R1 fact_3).
      reflexivity. }
    { apply (by_cases (R1 ⊃ R)); intros [ | ] given_3.
      { step (drop (cons R l (drop r' R2)) R1) by (drop_case_3 R l r' R2 given_2).
        step (drop (drop r' R2) R1) by (drop_case_2 R l (drop r' R2) R1 given_3).
        step (drop r' R1) by (IH_1 R2 R1 given_1).
        step (drop (cons R l r') R1) by (drop_case_2 R l r' R1 given_3).
        reflexivity. }
      { step (drop (cons R l (drop r' R2)) R1) by (drop_case_3 R l r' R2 given_2).
        step (cons R l (drop (drop r' R2) R1)) by (drop_case_3 R l (drop r' R2) R1 given_3).
        step (cons R l (drop r' R1)) by (IH_1 R2 R1 given_1).
        step (drop (cons R l r') R1) by (drop_case_3 R l r' R1 given_3).
        reflexivity. } } }
Qed.

(* clause 2 of join: join(R^l, r) = R^l, drop(r, R) *)
Lemma clause_2_of_join : forall (R : refinement) (l : label) (r : refinement_list),
    join_Rlr R l r = cons R l (drop r R).
Proof.
  intros R l r.
  destruct r as [ | R' l' r'].
  { step (cons R l nil) by (join_Rlr_case_1 R l).
    step (cons R l (drop nil R)) by (drop_case_1 R).
    reflexivity. }
  { step (cons R l (drop (cons R' l' r') R)) by (join_Rlr_case_2 R l R' l' r').
    reflexivity. }
Qed.

(* drop-distributes: drop(join(r1, r2), R) = join(drop(r1, R), drop(r2, R))
   for r1, r2, R of one base type *)
Theorem drop_distributes : forall (r1 r2 : refinement_list) (R : refinement),
    drop (join_rr r1 r2) R = join_rr (drop r1 R) (drop r2 R).
Proof.
  intros r1 r2 R. revert r2 R. pattern r1. apply (by_size size_of_refinement_list). clear r1.
  intros r1 IH r2 R.
  destruct r1 as [ | R1 l1 r1'].
  { step (drop r2 R) by (join_rr_case_1 r2).
    step (join_rr nil (drop r2 R)) by (join_rr_case_1 (drop r2 R)).
    step (join_rr (drop nil R) (drop r2 R)) by (drop_case_1 R).
    reflexivity. }
  { pose proof (IH r1' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R ⊃ R1)); intros [ | ] given_1.
    { step (drop (join_Rlr R1 l1 (join_rr r1' r2)) R) by (join_rr_case_2 R1 l1 r1' r2).
      step (drop (cons R1 l1 (drop (join_rr r1' r2) R1)) R) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
      step (drop (drop (join_rr r1' r2) R1) R) by (drop_case_2 R1 l1 (drop (join_rr r1' r2) R1) R given_1).
      step (drop (join_rr r1' r2) R) by (drop_absorbs (join_rr r1' r2) R1 R given_1).
      step (join_rr (drop r1' R) (drop r2 R)) by (IH_1 r2 R).
      step (join_rr (drop (cons R1 l1 r1') R) (drop r2 R)) by (drop_case_2 R1 l1 r1' R given_1).
      reflexivity. }
    { step (drop (join_Rlr R1 l1 (join_rr r1' r2)) R) by (join_rr_case_2 R1 l1 r1' r2).
      step (drop (cons R1 l1 (drop (join_rr r1' r2) R1)) R) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
      step (cons R1 l1 (drop (drop (join_rr r1' r2) R1) R)) by (drop_case_3 R1 l1 (drop (join_rr r1' r2) R1) R given_1).
      step (cons R1 l1 (drop (drop (join_rr r1' r2) R) R1)) by (drop_commutes (join_rr r1' r2) R1 R).
      step (cons R1 l1 (drop (join_rr (drop r1' R) (drop r2 R)) R1)) by (IH_1 r2 R).
      step (join_Rlr R1 l1 (join_rr (drop r1' R) (drop r2 R))) by (clause_2_of_join R1 l1 (join_rr (drop r1' R) (drop r2 R))).
      step (join_rr (cons R1 l1 (drop r1' R)) (drop r2 R)) by (join_rr_case_2 R1 l1 (drop r1' R) (drop r2 R)).
      step (join_rr (drop (cons R1 l1 r1') R) (drop r2 R)) by (drop_case_3 R1 l1 r1' R given_1).
      reflexivity. } }
Qed.

(* join-left-identity/defined-1: join_defined_exactly(nil, r) *)
Lemma join_left_identity_defined_1 : forall (r : refinement_list), join_rr_defined_exactly nil r = true.
Proof.
  intros r.
  step true by (join_rr_defined_exactly_case_1 r).
  reflexivity.
Qed.

(* join-left-identity: join(nil, r) = r *)
Theorem join_left_identity : forall (r : refinement_list), join_rr nil r = r.
Proof.
  intros r.
  step r by (join_rr_case_1 r).
  reflexivity.
Qed.

(* join-associative: join(join(r1, r2), r3) = join(r1, join(r2, r3))
   for r1, r2, r3 of one base type *)
Theorem join_associative : forall (r1 r2 r3 : refinement_list),
    join_rr (join_rr r1 r2) r3 = join_rr r1 (join_rr r2 r3).
Proof.
  intros r1 r2 r3. revert r2 r3. pattern r1. apply (by_size size_of_refinement_list). clear r1.
  intros r1 IH r2 r3.
  destruct r1 as [ | R1 l1 r1'].
  { step (join_rr r2 r3) by (join_rr_case_1 r2).
    step (join_rr nil (join_rr r2 r3)) by (join_rr_case_1 (join_rr r2 r3)).
    reflexivity. }
  { pose proof (IH r1' ltac:(cbn; lia)) as IH_1.
    step (join_rr (join_Rlr R1 l1 (join_rr r1' r2)) r3) by (join_rr_case_2 R1 l1 r1' r2).
    step (join_rr (cons R1 l1 (drop (join_rr r1' r2) R1)) r3) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
    step (join_Rlr R1 l1 (join_rr (drop (join_rr r1' r2) R1) r3)) by (join_rr_case_2 R1 l1 (drop (join_rr r1' r2) R1) r3).
    step (cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) r3) R1)) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr r1' r2) R1) r3)).
    step (cons R1 l1 (join_rr (drop (drop (join_rr r1' r2) R1) R1) (drop r3 R1))) by (drop_distributes (drop (join_rr r1' r2) R1) r3 R1).
    step (cons R1 l1 (join_rr (drop (join_rr r1' r2) R1) (drop r3 R1))) by (drop_idempotent (join_rr r1' r2) R1).
    step (cons R1 l1 (drop (join_rr (join_rr r1' r2) r3) R1)) by (drop_distributes (join_rr r1' r2) r3 R1).
    step (cons R1 l1 (drop (join_rr r1' (join_rr r2 r3)) R1)) by (IH_1 r2 r3).
    step (join_Rlr R1 l1 (join_rr r1' (join_rr r2 r3))) by (clause_2_of_join R1 l1 (join_rr r1' (join_rr r2 r3))).
    step (join_rr (cons R1 l1 r1') (join_rr r2 r3)) by (join_rr_case_2 R1 l1 r1' (join_rr r2 r3)).
    reflexivity. }
Qed.

(* join-idempotent: join(r, r) = r when join(r, nil) = r
   for r of one base type *)
Theorem join_idempotent : forall (r : refinement_list), join_rr r nil = r -> join_rr r r = r.
Proof.
  intros r. pattern r. apply (by_size size_of_refinement_list). clear r.
  intros r IH given_1.
  destruct r as [ | R l r'].
  { step nil by given_1.
    reflexivity. }
  { pose proof (IH r' ltac:(cbn; lia)) as IH_1.
    assert (fact_1 : cons R l (drop (join_rr r' (cons R l r')) R) = cons R l (drop (join_rr (drop (join_rr r' (cons R l r')) R) nil) R)).
    { step (join_Rlr R l (join_rr r' (cons R l r'))) by (clause_2_of_join R l (join_rr r' (cons R l r'))).
      step (join_rr (cons R l r') (cons R l r')) by (join_rr_case_2 R l r' (cons R l r')).
      step (join_rr (cons R l r') (join_rr (cons R l r') nil)) by given_1.
      step (join_rr (join_rr (cons R l r') (cons R l r')) nil) by (join_associative (cons R l r') (cons R l r') nil).
      step (join_rr (join_Rlr R l (join_rr r' (cons R l r'))) nil) by (join_rr_case_2 R l r' (cons R l r')).
      step (join_rr (cons R l (drop (join_rr r' (cons R l r')) R)) nil) by (clause_2_of_join R l (join_rr r' (cons R l r'))).
      step (join_Rlr R l (join_rr (drop (join_rr r' (cons R l r')) R) nil)) by (join_rr_case_2 R l (drop (join_rr r' (cons R l r')) R) nil).
      step (cons R l (drop (join_rr (drop (join_rr r' (cons R l r')) R) nil) R)) by (clause_2_of_join R l (join_rr (drop (join_rr r' (cons R l r')) R) nil)).
      reflexivity. }
    assert (fact_2 : cons R l r' = cons R l (drop (join_rr r' nil) R)).
    { step (join_rr (cons R l r') nil) by given_1.
      step (join_Rlr R l (join_rr r' nil)) by (join_rr_case_2 R l r' nil).
      step (cons R l (drop (join_rr r' nil) R)) by (clause_2_of_join R l (join_rr r' nil)).
      reflexivity. }
    assert (fact_3 : R ⊃ R = true).
    { step true by (implies_reflexivity R).
      reflexivity. }
    assert (fact_4 : join_rr r' nil = r').
    { step (join_rr (drop (join_rr r' nil) R) nil) by fact_2.
      step (join_rr (drop (drop (join_rr r' nil) R) R) nil) by (drop_idempotent (join_rr r' nil) R).
      step (join_rr (drop r' R) nil) by fact_2.
      step (join_rr (drop r' R) (drop nil R)) by (drop_case_1 R).
      step (drop (join_rr r' nil) R) by (drop_distributes r' nil R).
      step r' by fact_2.
      reflexivity. }
    step (join_rr (cons R l r') (join_rr (cons R l r') nil)) by given_1.
    step (join_rr (join_rr (cons R l r') (cons R l r')) nil) by (join_associative (cons R l r') (cons R l r') nil).
    step (join_rr (join_Rlr R l (join_rr r' (cons R l r'))) nil) by (join_rr_case_2 R l r' (cons R l r')).
    step (join_rr (cons R l (drop (join_rr r' (cons R l r')) R)) nil) by (clause_2_of_join R l (join_rr r' (cons R l r'))).
    step (join_Rlr R l (join_rr (drop (join_rr r' (cons R l r')) R) nil)) by (join_rr_case_2 R l (drop (join_rr r' (cons R l r')) R) nil).
    step (cons R l (drop (join_rr (drop (join_rr r' (cons R l r')) R) nil) R)) by (clause_2_of_join R l (join_rr (drop (join_rr r' (cons R l r')) R) nil)).
    step (cons R l (drop (join_rr r' (cons R l r')) R)) by fact_1.
    step (cons R l (join_rr (drop r' R) (drop (cons R l r') R))) by (drop_distributes r' (cons R l r') R).
    step (cons R l (join_rr (drop (drop (join_rr r' nil) R) R) (drop (cons R l r') R))) by fact_2.
    step (cons R l (join_rr (drop (join_rr r' nil) R) (drop (cons R l r') R))) by (drop_idempotent (join_rr r' nil) R).
    step (cons R l (join_rr r' (drop (cons R l r') R))) by fact_2.
    step (cons R l (join_rr r' (drop r' R))) by (drop_case_2 R l r' R fact_3).
    step (cons R l (join_rr r' (drop (drop (join_rr r' nil) R) R))) by fact_2.
    step (cons R l (join_rr r' (drop (join_rr r' nil) R))) by (drop_idempotent (join_rr r' nil) R).
    step (cons R l (join_rr r' r')) by fact_2.
    step (cons R l r') by (IH_1 fact_4).
    reflexivity. }
Qed.

(* join-left-regular: join(join(r1, r2), r1) = join(r1, r2) when join(r1, nil) = r1 ∧ join(r2, nil)
   = r2
   for r1, r2 of one base type *)
Theorem join_left_regular : forall (r1 r2 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr (join_rr r1 r2) r1 = join_rr r1 r2.
Proof.
  intros r1 r2. revert r2. pattern r1. apply (by_size size_of_refinement_list). clear r1.
  intros r1 IH r2 given_1 given_2.
  destruct r1 as [ | R1 l1 r1'].
  { step (join_rr r2 nil) by (join_rr_case_1 r2).
    step r2 by given_2.
    step (join_rr nil r2) by (join_rr_case_1 r2).
    reflexivity. }
  { pose proof (IH r1' ltac:(cbn; lia)) as IH_1.
    assert (fact_1 : cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) = cons R1 l1 (drop (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) nil) R1)).
    { step (join_Rlr R1 l1 (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1'))) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1'))).
      step (join_rr (cons R1 l1 (drop (join_rr r1' r2) R1)) (cons R1 l1 r1')) by (join_rr_case_2 R1 l1 (drop (join_rr r1' r2) R1) (cons R1 l1 r1')).
      step (join_rr (join_Rlr R1 l1 (join_rr r1' r2)) (cons R1 l1 r1')) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
      step (join_rr (join_rr (cons R1 l1 r1') r2) (cons R1 l1 r1')) by (join_rr_case_2 R1 l1 r1' r2).
      step (join_rr (join_rr (cons R1 l1 r1') r2) (join_rr (cons R1 l1 r1') nil)) by given_1.
      step (join_rr (join_rr (join_rr (cons R1 l1 r1') r2) (cons R1 l1 r1')) nil) by (join_associative (join_rr (cons R1 l1 r1') r2) (cons R1 l1 r1') nil).
      step (join_rr (join_rr (join_Rlr R1 l1 (join_rr r1' r2)) (cons R1 l1 r1')) nil) by (join_rr_case_2 R1 l1 r1' r2).
      step (join_rr (join_rr (cons R1 l1 (drop (join_rr r1' r2) R1)) (cons R1 l1 r1')) nil) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
      step (join_rr (join_Rlr R1 l1 (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1'))) nil) by (join_rr_case_2 R1 l1 (drop (join_rr r1' r2) R1) (cons R1 l1 r1')).
      step (join_rr (cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1)) nil) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1'))).
      step (join_Rlr R1 l1 (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) nil)) by (join_rr_case_2 R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) nil).
      step (cons R1 l1 (drop (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) nil) R1)) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) nil)).
      reflexivity. }
    assert (fact_2 : R1 ⊃ R1 = true).
    { step true by (implies_reflexivity R1).
      reflexivity. }
    assert (fact_3 : cons R1 l1 r1' = cons R1 l1 (drop (join_rr r1' nil) R1)).
    { step (join_rr (cons R1 l1 r1') nil) by given_1.
      step (join_Rlr R1 l1 (join_rr r1' nil)) by (join_rr_case_2 R1 l1 r1' nil).
      step (cons R1 l1 (drop (join_rr r1' nil) R1)) by (clause_2_of_join R1 l1 (join_rr r1' nil)).
      reflexivity. }
    assert (fact_4 : join_rr r1' nil = r1').
    { step (join_rr (drop (join_rr r1' nil) R1) nil) by fact_3.
      step (join_rr (drop (drop (join_rr r1' nil) R1) R1) nil) by (drop_idempotent (join_rr r1' nil) R1).
      step (join_rr (drop r1' R1) nil) by fact_3.
      step (join_rr (drop r1' R1) (drop nil R1)) by (drop_case_1 R1).
      step (drop (join_rr r1' nil) R1) by (drop_distributes r1' nil R1).
      step r1' by fact_3.
      reflexivity. }
    assert (fact_6 : cons R1 l1 (drop (join_rr r1' r2) R1) = cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) nil) R1)).
    { step (join_Rlr R1 l1 (join_rr r1' r2)) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
      step (join_rr (cons R1 l1 r1') r2) by (join_rr_case_2 R1 l1 r1' r2).
      step (join_rr (cons R1 l1 r1') (join_rr r2 nil)) by given_2.
      step (join_rr (join_rr (cons R1 l1 r1') r2) nil) by (join_associative (cons R1 l1 r1') r2 nil).
      step (join_rr (join_Rlr R1 l1 (join_rr r1' r2)) nil) by (join_rr_case_2 R1 l1 r1' r2).
      step (join_rr (cons R1 l1 (drop (join_rr r1' r2) R1)) nil) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
      step (join_Rlr R1 l1 (join_rr (drop (join_rr r1' r2) R1) nil)) by (join_rr_case_2 R1 l1 (drop (join_rr r1' r2) R1) nil).
      step (cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) nil) R1)) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr r1' r2) R1) nil)).
      reflexivity. }
    step (join_rr (join_rr (cons R1 l1 r1') r2) (join_rr (cons R1 l1 r1') nil)) by given_1.
    step (join_rr (join_rr (join_rr (cons R1 l1 r1') r2) (cons R1 l1 r1')) nil) by (join_associative (join_rr (cons R1 l1 r1') r2) (cons R1 l1 r1') nil).
    step (join_rr (join_rr (join_Rlr R1 l1 (join_rr r1' r2)) (cons R1 l1 r1')) nil) by (join_rr_case_2 R1 l1 r1' r2).
    step (join_rr (join_rr (cons R1 l1 (drop (join_rr r1' r2) R1)) (cons R1 l1 r1')) nil) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
    step (join_rr (join_Rlr R1 l1 (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1'))) nil) by (join_rr_case_2 R1 l1 (drop (join_rr r1' r2) R1) (cons R1 l1 r1')).
    step (join_rr (cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1)) nil) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1'))).
    step (join_Rlr R1 l1 (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) nil)) by (join_rr_case_2 R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) nil).
    step (cons R1 l1 (drop (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) nil) R1)) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) nil)).
    step (cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1)) by fact_1.
    step (cons R1 l1 (join_rr (drop (drop (join_rr r1' r2) R1) R1) (drop (cons R1 l1 r1') R1))) by (drop_distributes (drop (join_rr r1' r2) R1) (cons R1 l1 r1') R1).
    step (cons R1 l1 (join_rr (drop (join_rr r1' r2) R1) (drop (cons R1 l1 r1') R1))) by (drop_idempotent (join_rr r1' r2) R1).
    step (cons R1 l1 (join_rr (drop (join_rr r1' r2) R1) (drop r1' R1))) by (drop_case_2 R1 l1 r1' R1 fact_2).
    step (cons R1 l1 (drop (join_rr (join_rr r1' r2) r1') R1)) by (drop_distributes (join_rr r1' r2) r1' R1).
    step (cons R1 l1 (drop (join_rr r1' r2) R1)) by (IH_1 r2 fact_4 given_2).
    step (cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) nil) R1)) by fact_6.
    step (join_Rlr R1 l1 (join_rr (drop (join_rr r1' r2) R1) nil)) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr r1' r2) R1) nil)).
    step (join_rr (cons R1 l1 (drop (join_rr r1' r2) R1)) nil) by (join_rr_case_2 R1 l1 (drop (join_rr r1' r2) R1) nil).
    step (join_rr (join_Rlr R1 l1 (join_rr r1' r2)) nil) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
    step (join_rr (join_rr (cons R1 l1 r1') r2) nil) by (join_rr_case_2 R1 l1 r1' r2).
    step (join_rr (cons R1 l1 r1') (join_rr r2 nil)) by (join_associative (cons R1 l1 r1') r2 nil).
    step (join_rr (cons R1 l1 r1') r2) by given_2.
    reflexivity. }
Qed.

(* join-reduced: join(join(r1, r2), nil) = join(r1, r2) when join(r2, nil) = r2
   for r1, r2 of one base type *)
Theorem join_reduced : forall (r1 r2 : refinement_list),
    join_rr r2 nil = r2 ->
    join_rr (join_rr r1 r2) nil = join_rr r1 r2.
Proof.
  intros r1 r2 given_1.
  step (join_rr r1 (join_rr r2 nil)) by (join_associative r1 r2 nil).
  step (join_rr r1 r2) by given_1.
  reflexivity.
Qed.

(* join is defined on one shape: join_defined(c1, c2) when shape(c1) = shape ∧ shape(c2) = shape *)
Lemma join_is_defined_on_one_shape : forall (c1 c2 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    join_cc_defined c1 c2 = true.
Proof.
  intros c1 c2 shape_. revert c1 c2. pattern shape_. apply (by_size size_of_shape). clear shape_.
  intros shape_ IH c1 c2 given_1 given_2.
  destruct shape_ as [ | shape1 shape2].
  { destruct c1 as [r1 | c11 c12].
    { destruct c2 as [r2 | c21 c22].
      { step true by (join_cc_defined_case_1 r1 r2).
        reflexivity. }
      { assert (fact_1 : leaf = branch (shape_of c21) (shape_of c22)).
        { step (shape_of (c21 ↦ c22)) by given_2.
          step (branch (shape_of c21) (shape_of c22)) by (shape_of_case_2 c21 c22).
          reflexivity. }
        discriminate fact_1. } }
    { assert (fact_1 : leaf = branch (shape_of c11) (shape_of c12)).
      { step (shape_of (c11 ↦ c12)) by given_1.
        step (branch (shape_of c11) (shape_of c12)) by (shape_of_case_2 c11 c12).
        reflexivity. }
      discriminate fact_1. } }
  { pose proof (IH shape1 ltac:(cbn; lia)) as IH_1.
    pose proof (IH shape2 ltac:(cbn; lia)) as IH_2.
    destruct c1 as [r1 | c11 c12].
    { assert (fact_1 : leaf = branch shape1 shape2).
      { step (shape_of (of_refinement_list r1)) by (shape_of_case_1 r1).
        step (branch shape1 shape2) by given_1.
        reflexivity. }
      discriminate fact_1. }
    { destruct c2 as [r2 | c21 c22].
      { assert (fact_1 : leaf = branch shape1 shape2).
        { step (shape_of (of_refinement_list r2)) by (shape_of_case_1 r2).
          step (branch shape1 shape2) by given_2.
          reflexivity. }
        discriminate fact_1. }
      { assert (fact_1 : branch shape1 shape2 = branch (shape_of c21) (shape_of c22)).
        { step (shape_of (c21 ↦ c22)) by given_2.
          step (branch (shape_of c21) (shape_of c22)) by (shape_of_case_2 c21 c22).
          reflexivity. }
        assert (fact_2 : shape_of c21 = shape1).
        { step shape1 by fact_1.
          reflexivity. }
        assert (fact_3 : branch shape1 shape2 = branch (shape_of c11) (shape_of c12)).
        { step (shape_of (c11 ↦ c12)) by given_1.
          step (branch (shape_of c11) (shape_of c12)) by (shape_of_case_2 c11 c12).
          reflexivity. }
        assert (fact_4 : shape_of c11 = shape1).
        { step shape1 by fact_3.
          reflexivity. }
        assert (fact_5 : shape_of c12 = shape2).
        { step shape2 by fact_3.
          reflexivity. }
        assert (fact_6 : shape_of c22 = shape2).
        { step shape2 by fact_1.
          reflexivity. }
        step (andb (join_cc_defined c21 c11) (join_cc_defined c12 c22)) by (join_cc_defined_case_4 c11 c12 c21 c22).
        step (andb true (join_cc_defined c12 c22)) by (IH_1 c21 c11 fact_2 fact_4).
        step (join_cc_defined c12 c22) by (andb_case_1 (join_cc_defined c12 c22)).
        step true by (IH_2 c12 c22 fact_5 fact_6).
        reflexivity. } } }
Qed.

(* coercion-associative/defined-1: join_defined(c1, c2) when shape(c1) = shape ∧ shape(c2) = shape
   ∧ shape(c3) = shape *)
Lemma coercion_associative_defined_1 : forall (c1 c2 c3 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of c3 = shape_ ->
    join_cc_defined c1 c2 = true.
Proof.
  intros c1 c2 c3 shape_ given_1 given_2 given_3.
  assert (fact_2 : shape_of c2 = shape_of c1).
  { step shape_ by given_2.
    step (shape_of c1) by given_1.
    reflexivity. }
  step true by (join_is_defined_on_one_shape c1 c2 (shape_of c1) eq_refl fact_2).
  reflexivity.
Qed.

(* coercion-associative/defined-2: join_defined(c2, c3) when shape(c1) = shape ∧ shape(c2) = shape
   ∧ shape(c3) = shape *)
Lemma coercion_associative_defined_2 : forall (c1 c2 c3 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of c3 = shape_ ->
    join_cc_defined c2 c3 = true.
Proof.
  intros c1 c2 c3 shape_ given_1 given_2 given_3.
  assert (fact_2 : shape_of c3 = shape_of c2).
  { step shape_ by given_3.
    step (shape_of c2) by given_2.
    reflexivity. }
  step true by (join_is_defined_on_one_shape c2 c3 (shape_of c2) eq_refl fact_2).
  reflexivity.
Qed.

(* join keeps the shape: shape(join(c1, c2)) = shape when shape(c1) = shape ∧ shape(c2) = shape *)
Lemma join_keeps_the_shape : forall (c1 c2 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of (join_cc c1 c2) = shape_.
Proof.
  intros c1 c2 shape_. revert c1 c2. pattern shape_. apply (by_size size_of_shape). clear shape_.
  intros shape_ IH c1 c2 given_1 given_2.
  destruct shape_ as [ | shape1 shape2].
  { destruct c1 as [r1 | c11 c12].
    { destruct c2 as [r2 | c21 c22].
      { step (shape_of (of_refinement_list (join_rr r1 r2))) by (join_cc_case_1 r1 r2).
        step leaf by (shape_of_case_1 (join_rr r1 r2)).
        reflexivity. }
      { assert (fact_1 : leaf = branch (shape_of c21) (shape_of c22)).
        { step (shape_of (c21 ↦ c22)) by given_2.
          step (branch (shape_of c21) (shape_of c22)) by (shape_of_case_2 c21 c22).
          reflexivity. }
        discriminate fact_1. } }
    { assert (fact_1 : leaf = branch (shape_of c11) (shape_of c12)).
      { step (shape_of (c11 ↦ c12)) by given_1.
        step (branch (shape_of c11) (shape_of c12)) by (shape_of_case_2 c11 c12).
        reflexivity. }
      discriminate fact_1. } }
  { pose proof (IH shape1 ltac:(cbn; lia)) as IH_1.
    pose proof (IH shape2 ltac:(cbn; lia)) as IH_2.
    destruct c1 as [r1 | c11 c12].
    { assert (fact_1 : leaf = branch shape1 shape2).
      { step (shape_of (of_refinement_list r1)) by (shape_of_case_1 r1).
        step (branch shape1 shape2) by given_1.
        reflexivity. }
      discriminate fact_1. }
    { destruct c2 as [r2 | c21 c22].
      { assert (fact_1 : leaf = branch shape1 shape2).
        { step (shape_of (of_refinement_list r2)) by (shape_of_case_1 r2).
          step (branch shape1 shape2) by given_2.
          reflexivity. }
        discriminate fact_1. }
      { assert (fact_1 : branch shape1 shape2 = branch (shape_of c21) (shape_of c22)).
        { step (shape_of (c21 ↦ c22)) by given_2.
          step (branch (shape_of c21) (shape_of c22)) by (shape_of_case_2 c21 c22).
          reflexivity. }
        assert (fact_2 : shape_of c21 = shape1).
        { step shape1 by fact_1.
          reflexivity. }
        assert (fact_3 : branch shape1 shape2 = branch (shape_of c11) (shape_of c12)).
        { step (shape_of (c11 ↦ c12)) by given_1.
          step (branch (shape_of c11) (shape_of c12)) by (shape_of_case_2 c11 c12).
          reflexivity. }
        assert (fact_4 : shape_of c11 = shape1).
        { step shape1 by fact_3.
          reflexivity. }
        assert (fact_5 : shape_of c12 = shape2).
        { step shape2 by fact_3.
          reflexivity. }
        assert (fact_6 : shape_of c22 = shape2).
        { step shape2 by fact_1.
          reflexivity. }
        step (shape_of (join_cc c21 c11 ↦ join_cc c12 c22)) by (join_cc_case_2 c11 c12 c21 c22).
        step (branch (shape_of (join_cc c21 c11)) (shape_of (join_cc c12 c22))) by (shape_of_case_2 (join_cc c21 c11) (join_cc c12 c22)).
        step (branch shape1 (shape_of (join_cc c12 c22))) by (IH_1 c21 c11 fact_2 fact_4).
        step (branch (shape_of c21) (shape_of (join_cc c12 c22))) by fact_1.
        step (branch (shape_of c21) shape2) by (IH_2 c12 c22 fact_5 fact_6).
        step (branch (shape_of c21) (shape_of c22)) by fact_1.
        step (shape_of (c21 ↦ c22)) by (shape_of_case_2 c21 c22).
        step (branch shape1 shape2) by given_2.
        reflexivity. } } }
Qed.

(* coercion-associative/defined-3: join_defined(join(c1, c2), c3) when shape(c1) = shape ∧
   shape(c2) = shape ∧ shape(c3) = shape *)
Lemma coercion_associative_defined_3 : forall (c1 c2 c3 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of c3 = shape_ ->
    join_cc_defined (join_cc c1 c2) c3 = true.
Proof.
  intros c1 c2 c3 shape_ given_1 given_2 given_3.
  assert (fact_3 : shape_of c2 = shape_of c1).
  { step shape_ by given_2.
    step (shape_of c1) by given_1.
    reflexivity. }
  assert (fact_4 : shape_of c3 = shape_of (join_cc c1 c2)).
  { step shape_ by given_3.
    step (shape_of c1) by given_1.
    step (shape_of (join_cc c1 c2)) by (join_keeps_the_shape c1 c2 (shape_of c1) eq_refl fact_3).
    reflexivity. }
  step true by (join_is_defined_on_one_shape (join_cc c1 c2) c3 (shape_of (join_cc c1 c2)) eq_refl fact_4).
  reflexivity.
Qed.

(* coercion-associative/defined-4: join_defined(c1, join(c2, c3)) when shape(c1) = shape ∧
   shape(c2) = shape ∧ shape(c3) = shape *)
Lemma coercion_associative_defined_4 : forall (c1 c2 c3 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of c3 = shape_ ->
    join_cc_defined c1 (join_cc c2 c3) = true.
Proof.
  intros c1 c2 c3 shape_ given_1 given_2 given_3.
  assert (fact_3 : shape_of c3 = shape_of c2).
  { step shape_ by given_3.
    step (shape_of c2) by given_2.
    reflexivity. }
  assert (fact_4 : shape_of (join_cc c2 c3) = shape_of c1).
  { step (shape_of c2) by (join_keeps_the_shape c2 c3 (shape_of c2) eq_refl fact_3).
    step shape_ by given_2.
    step (shape_of c1) by given_1.
    reflexivity. }
  step true by (join_is_defined_on_one_shape c1 (join_cc c2 c3) (shape_of c1) eq_refl fact_4).
  reflexivity.
Qed.

(* coercion-associative: join(join(c1, c2), c3) = join(c1, join(c2, c3))
   for c1, c2, c3 of one base type
   for c1, c2, c3 of one shape *)
Theorem coercion_associative : forall (c1 c2 c3 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of c3 = shape_ ->
    join_cc (join_cc c1 c2) c3 = join_cc c1 (join_cc c2 c3).
Proof.
  intros c1 c2 c3 shape_. revert c1 c2 c3. pattern shape_. apply (by_size size_of_shape). clear shape_.
  intros shape_ IH c1 c2 c3 given_1 given_2 given_3.
  destruct shape_ as [ | shape1 shape2].
  { destruct c1 as [r1 | c11 c12].
    { destruct c2 as [r2 | c21 c22].
      { destruct c3 as [r3 | c31 c32].
        { step (join_cc (of_refinement_list (join_rr r1 r2)) (of_refinement_list r3)) by (join_cc_case_1 r1 r2).
          step (of_refinement_list (join_rr (join_rr r1 r2) r3)) by (join_cc_case_1 (join_rr r1 r2) r3).
          step (of_refinement_list (join_rr r1 (join_rr r2 r3))) by (join_associative r1 r2 r3).
          step (join_cc (of_refinement_list r1) (of_refinement_list (join_rr r2 r3))) by (join_cc_case_1 r1 (join_rr r2 r3)).
          step (join_cc (of_refinement_list r1) (join_cc (of_refinement_list r2) (of_refinement_list r3))) by (join_cc_case_1 r2 r3).
          reflexivity. }
        { assert (fact_1 : leaf = branch (shape_of c31) (shape_of c32)).
          { step (shape_of (c31 ↦ c32)) by given_3.
            step (branch (shape_of c31) (shape_of c32)) by (shape_of_case_2 c31 c32).
            reflexivity. }
          discriminate fact_1. } }
      { assert (fact_1 : leaf = branch (shape_of c21) (shape_of c22)).
        { step (shape_of (c21 ↦ c22)) by given_2.
          step (branch (shape_of c21) (shape_of c22)) by (shape_of_case_2 c21 c22).
          reflexivity. }
        discriminate fact_1. } }
    { assert (fact_1 : leaf = branch (shape_of c11) (shape_of c12)).
      { step (shape_of (c11 ↦ c12)) by given_1.
        step (branch (shape_of c11) (shape_of c12)) by (shape_of_case_2 c11 c12).
        reflexivity. }
      discriminate fact_1. } }
  { pose proof (IH shape1 ltac:(cbn; lia)) as IH_1.
    pose proof (IH shape2 ltac:(cbn; lia)) as IH_2.
    destruct c1 as [r1 | c11 c12].
    { assert (fact_1 : leaf = branch shape1 shape2).
      { step (shape_of (of_refinement_list r1)) by (shape_of_case_1 r1).
        step (branch shape1 shape2) by given_1.
        reflexivity. }
      discriminate fact_1. }
    { destruct c2 as [r2 | c21 c22].
      { assert (fact_1 : leaf = branch shape1 shape2).
        { step (shape_of (of_refinement_list r2)) by (shape_of_case_1 r2).
          step (branch shape1 shape2) by given_2.
          reflexivity. }
        discriminate fact_1. }
      { destruct c3 as [r3 | c31 c32].
        { assert (fact_1 : leaf = branch shape1 shape2).
          { step (shape_of (of_refinement_list r3)) by (shape_of_case_1 r3).
            step (branch shape1 shape2) by given_3.
            reflexivity. }
          discriminate fact_1. }
        { assert (fact_1 : branch shape1 shape2 = branch (shape_of c31) (shape_of c32)).
          { step (shape_of (c31 ↦ c32)) by given_3.
            step (branch (shape_of c31) (shape_of c32)) by (shape_of_case_2 c31 c32).
            reflexivity. }
          assert (fact_2 : shape_of c31 = shape1).
          { step shape1 by fact_1.
            reflexivity. }
          assert (fact_3 : branch shape1 shape2 = branch (shape_of c21) (shape_of c22)).
          { step (shape_of (c21 ↦ c22)) by given_2.
            step (branch (shape_of c21) (shape_of c22)) by (shape_of_case_2 c21 c22).
            reflexivity. }
          assert (fact_4 : shape_of c21 = shape1).
          { step shape1 by fact_3.
            reflexivity. }
          assert (fact_5 : branch shape1 shape2 = branch (shape_of c11) (shape_of c12)).
          { step (shape_of (c11 ↦ c12)) by given_1.
            step (branch (shape_of c11) (shape_of c12)) by (shape_of_case_2 c11 c12).
            reflexivity. }
          assert (fact_6 : shape_of c11 = shape1).
          { step shape1 by fact_5.
            reflexivity. }
          assert (fact_7 : shape_of c12 = shape2).
          { step shape2 by fact_5.
            reflexivity. }
          assert (fact_8 : shape_of c22 = shape2).
          { step shape2 by fact_3.
            reflexivity. }
          assert (fact_9 : shape_of c32 = shape2).
          { step shape2 by fact_1.
            reflexivity. }
          step (join_cc (join_cc c21 c11 ↦ join_cc c12 c22) (c31 ↦ c32)) by (join_cc_case_2 c11 c12 c21 c22).
          step (join_cc c31 (join_cc c21 c11) ↦ join_cc (join_cc c12 c22) c32) by (join_cc_case_2 (join_cc c21 c11) (join_cc c12 c22) c31 c32).
          step (join_cc (join_cc c31 c21) c11 ↦ join_cc (join_cc c12 c22) c32) by (IH_1 c31 c21 c11 fact_2 fact_4 fact_6).
          step (join_cc (join_cc c31 c21) c11 ↦ join_cc c12 (join_cc c22 c32)) by (IH_2 c12 c22 c32 fact_7 fact_8 fact_9).
          step (join_cc (c11 ↦ c12) (join_cc c31 c21 ↦ join_cc c22 c32)) by (join_cc_case_2 c11 c12 (join_cc c31 c21) (join_cc c22 c32)).
          step (join_cc (c11 ↦ c12) (join_cc (c21 ↦ c22) (c31 ↦ c32))) by (join_cc_case_2 c21 c22 c31 c32).
          reflexivity. } } } }
Qed.

(* coercion-idempotent/defined-1: join_defined(c, c) when reduce(c) = c *)
Lemma coercion_idempotent_defined_1 : forall (c : coercion), reduce_c c = c -> join_cc_defined c c = true.
Proof.
  intros c given_1.
  step true by (join_is_defined_on_one_shape c c (shape_of c) eq_refl eq_refl).
  reflexivity.
Qed.

(* coercion-idempotent: join(c, c) = c when reduce(c) = c
   for c of one base type *)
Theorem coercion_idempotent : forall (c : coercion), reduce_c c = c -> join_cc c c = c.
Proof.
  intros c. pattern c. apply (by_size size_of_coercion). clear c.
  intros c IH given_1.
  destruct c as [r | c1 c2].
  { assert (fact_1 : of_refinement_list r = of_refinement_list (reduce_r r)).
    { step (reduce_c (of_refinement_list r)) by given_1.
      step (of_refinement_list (reduce_r r)) by (reduce_c_case_1 r).
      reflexivity. }
    assert (fact_2 : join_rr r nil = r).
    { step (reduce_r r) by (reduce_r_case_1 r).
      step r by fact_1.
      reflexivity. }
    step (of_refinement_list (join_rr r r)) by (join_cc_case_1 r r).
    step (of_refinement_list r) by (join_idempotent r fact_2).
    reflexivity. }
  { pose proof (IH c1 ltac:(cbn; lia)) as IH_1.
    pose proof (IH c2 ltac:(cbn; lia)) as IH_2.
    assert (fact_1 : c1 ↦ c2 = reduce_c c1 ↦ reduce_c c2).
    { step (reduce_c (c1 ↦ c2)) by given_1.
      step (reduce_c c1 ↦ reduce_c c2) by (reduce_c_case_2 c1 c2).
      reflexivity. }
    assert (fact_2 : reduce_c c1 = c1).
    { step c1 by fact_1.
      reflexivity. }
    assert (fact_3 : reduce_c c2 = c2).
    { step c2 by fact_1.
      reflexivity. }
    step (join_cc c1 c1 ↦ join_cc c2 c2) by (join_cc_case_2 c1 c2 c1 c2).
    step (c1 ↦ join_cc c2 c2) by (IH_1 fact_2).
    step (reduce_c c1 ↦ join_cc c2 c2) by fact_1.
    step (reduce_c c1 ↦ c2) by (IH_2 fact_3).
    step (reduce_c c1 ↦ reduce_c c2) by fact_1.
    step (reduce_c (c1 ↦ c2)) by (reduce_c_case_2 c1 c2).
    step (c1 ↦ c2) by given_1.
    reflexivity. }
Qed.

(* coercion-regular/defined-1: join_defined(c1, c2) when shape(c1) = shape ∧ shape(c2) = shape ∧
   shape(c3) = shape *)
Lemma coercion_regular_defined_1 : forall (c1 c2 c3 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of c3 = shape_ ->
    join_cc_defined c1 c2 = true.
Proof.
  intros c1 c2 c3 shape_ given_1 given_2 given_3.
  assert (fact_2 : shape_of c2 = shape_of c1).
  { step shape_ by given_2.
    step (shape_of c1) by given_1.
    reflexivity. }
  step true by (join_is_defined_on_one_shape c1 c2 (shape_of c1) eq_refl fact_2).
  reflexivity.
Qed.

(* coercion-regular/defined-2: join_defined(join(c1, c2), c1) when shape(c1) = shape ∧ shape(c2) =
   shape ∧ shape(c3) = shape *)
Lemma coercion_regular_defined_2 : forall (c1 c2 c3 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of c3 = shape_ ->
    join_cc_defined (join_cc c1 c2) c1 = true.
Proof.
  intros c1 c2 c3 shape_ given_1 given_2 given_3.
  assert (fact_3 : shape_of c2 = shape_of c1).
  { step shape_ by given_2.
    step (shape_of c1) by given_1.
    reflexivity. }
  assert (fact_4 : shape_of c1 = shape_of (join_cc c1 c2)).
  { step (shape_of (join_cc c1 c2)) by (join_keeps_the_shape c1 c2 (shape_of c1) eq_refl fact_3).
    reflexivity. }
  step true by (join_is_defined_on_one_shape (join_cc c1 c2) c1 (shape_of (join_cc c1 c2)) eq_refl fact_4).
  reflexivity.
Qed.

(* coercion-regular/defined-3: join_defined(join(c1, c2), c3) when shape(c1) = shape ∧ shape(c2) =
   shape ∧ shape(c3) = shape *)
Lemma coercion_regular_defined_3 : forall (c1 c2 c3 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of c3 = shape_ ->
    join_cc_defined (join_cc c1 c2) c3 = true.
Proof.
  intros c1 c2 c3 shape_ given_1 given_2 given_3.
  assert (fact_3 : shape_of c2 = shape_of c1).
  { step shape_ by given_2.
    step (shape_of c1) by given_1.
    reflexivity. }
  assert (fact_4 : shape_of c3 = shape_of (join_cc c1 c2)).
  { step shape_ by given_3.
    step (shape_of c1) by given_1.
    step (shape_of (join_cc c1 c2)) by (join_keeps_the_shape c1 c2 (shape_of c1) eq_refl fact_3).
    reflexivity. }
  step true by (join_is_defined_on_one_shape (join_cc c1 c2) c3 (shape_of (join_cc c1 c2)) eq_refl fact_4).
  reflexivity.
Qed.

(* coercion-regular/defined-4: join_defined(join(join(c1, c2), c1), c3) when shape(c1) = shape ∧
   shape(c2) = shape ∧ shape(c3) = shape *)
Lemma coercion_regular_defined_4 : forall (c1 c2 c3 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of c3 = shape_ ->
    join_cc_defined (join_cc (join_cc c1 c2) c1) c3 = true.
Proof.
  intros c1 c2 c3 shape_ given_1 given_2 given_3.
  assert (fact_3 : shape_of c2 = shape_of c1).
  { step shape_ by given_2.
    step (shape_of c1) by given_1.
    reflexivity. }
  assert (fact_5 : shape_of c1 = shape_of (join_cc c1 c2)).
  { step (shape_of (join_cc c1 c2)) by (join_keeps_the_shape c1 c2 (shape_of c1) eq_refl fact_3).
    reflexivity. }
  assert (fact_6 : shape_of c3 = shape_of (join_cc (join_cc c1 c2) c1)).
  { step shape_ by given_3.
    step (shape_of c1) by given_1.
    step (shape_of (join_cc c1 c2)) by (join_keeps_the_shape c1 c2 (shape_of c1) eq_refl fact_3).
    step (shape_of (join_cc (join_cc c1 c2) c1)) by (join_keeps_the_shape (join_cc c1 c2) c1 (shape_of (join_cc c1 c2)) eq_refl fact_5).
    reflexivity. }
  step true by (join_is_defined_on_one_shape (join_cc (join_cc c1 c2) c1) c3 (shape_of (join_cc (join_cc c1 c2) c1)) eq_refl fact_6).
  reflexivity.
Qed.

(* coercion-regular/defined-5: join_defined(join(join(c1, c2), c3), c1) when shape(c1) = shape ∧
   shape(c2) = shape ∧ shape(c3) = shape *)
Lemma coercion_regular_defined_5 : forall (c1 c2 c3 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of c3 = shape_ ->
    join_cc_defined (join_cc (join_cc c1 c2) c3) c1 = true.
Proof.
  intros c1 c2 c3 shape_ given_1 given_2 given_3.
  assert (fact_3 : shape_of c2 = shape_of c1).
  { step shape_ by given_2.
    step (shape_of c1) by given_1.
    reflexivity. }
  assert (fact_5 : shape_of c3 = shape_of (join_cc c1 c2)).
  { step shape_ by given_3.
    step (shape_of c1) by given_1.
    step (shape_of (join_cc c1 c2)) by (join_keeps_the_shape c1 c2 (shape_of c1) eq_refl fact_3).
    reflexivity. }
  assert (fact_6 : shape_of c1 = shape_of (join_cc (join_cc c1 c2) c3)).
  { step (shape_of (join_cc c1 c2)) by (join_keeps_the_shape c1 c2 (shape_of c1) eq_refl fact_3).
    step (shape_of (join_cc (join_cc c1 c2) c3)) by (join_keeps_the_shape (join_cc c1 c2) c3 (shape_of (join_cc c1 c2)) eq_refl fact_5).
    reflexivity. }
  step true by (join_is_defined_on_one_shape (join_cc (join_cc c1 c2) c3) c1 (shape_of (join_cc (join_cc c1 c2) c3)) eq_refl fact_6).
  reflexivity.
Qed.

(* coercion-regular/defined-6: join_defined(join(join(join(c1, c2), c1), c3), c1) when shape(c1) =
   shape ∧ shape(c2) = shape ∧ shape(c3) = shape *)
Lemma coercion_regular_defined_6 : forall (c1 c2 c3 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of c3 = shape_ ->
    join_cc_defined (join_cc (join_cc (join_cc c1 c2) c1) c3) c1 = true.
Proof.
  intros c1 c2 c3 shape_ given_1 given_2 given_3.
  assert (fact_3 : shape_of c2 = shape_of c1).
  { step shape_ by given_2.
    step (shape_of c1) by given_1.
    reflexivity. }
  assert (fact_5 : shape_of c1 = shape_of (join_cc c1 c2)).
  { step (shape_of (join_cc c1 c2)) by (join_keeps_the_shape c1 c2 (shape_of c1) eq_refl fact_3).
    reflexivity. }
  assert (fact_7 : shape_of c3 = shape_of (join_cc (join_cc c1 c2) c1)).
  { step shape_ by given_3.
    step (shape_of c1) by given_1.
    step (shape_of (join_cc c1 c2)) by (join_keeps_the_shape c1 c2 (shape_of c1) eq_refl fact_3).
    step (shape_of (join_cc (join_cc c1 c2) c1)) by (join_keeps_the_shape (join_cc c1 c2) c1 (shape_of (join_cc c1 c2)) eq_refl fact_5).
    reflexivity. }
  assert (fact_8 : shape_of c1 = shape_of (join_cc (join_cc (join_cc c1 c2) c1) c3)).
  { step (shape_of (join_cc c1 c2)) by (join_keeps_the_shape c1 c2 (shape_of c1) eq_refl fact_3).
    step (shape_of (join_cc (join_cc c1 c2) c1)) by (join_keeps_the_shape (join_cc c1 c2) c1 (shape_of (join_cc c1 c2)) eq_refl fact_5).
    step (shape_of (join_cc (join_cc (join_cc c1 c2) c1) c3)) by (join_keeps_the_shape (join_cc (join_cc c1 c2) c1) c3 (shape_of (join_cc (join_cc c1 c2) c1)) eq_refl fact_7).
    reflexivity. }
  step true by (join_is_defined_on_one_shape (join_cc (join_cc (join_cc c1 c2) c1) c3) c1 (shape_of (join_cc (join_cc (join_cc c1 c2) c1) c3)) eq_refl fact_8).
  reflexivity.
Qed.

(* coercion-regular/lemma-1: join(join(r1, r2), join(r1, r3)) = join(r1, join(r2, r3)) *)
Lemma coercion_regular_lemma_1 : forall (r1 r2 r3 : refinement_list),
    join_rr (join_rr r1 r2) (join_rr r1 r3) = join_rr r1 (join_rr r2 r3).
Proof.
  intros r1 r2 r3. revert r2 r3. pattern r1. apply (by_size size_of_refinement_list). clear r1.
  intros r1 IH r2 r3.
  destruct r1 as [ | R1 l1 r1'].
  { step (join_rr r2 (join_rr nil r3)) by (join_rr_case_1 r2).
    step (join_rr r2 r3) by (join_rr_case_1 r3).
    step (join_rr nil (join_rr r2 r3)) by (join_rr_case_1 (join_rr r2 r3)).
    reflexivity. }
  { pose proof (IH r1' ltac:(cbn; lia)) as IH_1.
    assert (fact_1 : cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) (join_rr (cons R1 l1 r1') r3)) R1) = cons R1 l1 (drop (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) r3) R1)).
    { step (join_Rlr R1 l1 (join_rr (drop (join_rr r1' r2) R1) (join_rr (cons R1 l1 r1') r3))) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr r1' r2) R1) (join_rr (cons R1 l1 r1') r3))).
      step (join_rr (cons R1 l1 (drop (join_rr r1' r2) R1)) (join_rr (cons R1 l1 r1') r3)) by (join_rr_case_2 R1 l1 (drop (join_rr r1' r2) R1) (join_rr (cons R1 l1 r1') r3)).
      step (join_rr (join_Rlr R1 l1 (join_rr r1' r2)) (join_rr (cons R1 l1 r1') r3)) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
      step (join_rr (join_rr (cons R1 l1 r1') r2) (join_rr (cons R1 l1 r1') r3)) by (join_rr_case_2 R1 l1 r1' r2).
      step (join_rr (join_rr (join_rr (cons R1 l1 r1') r2) (cons R1 l1 r1')) r3) by (join_associative (join_rr (cons R1 l1 r1') r2) (cons R1 l1 r1') r3).
      step (join_rr (join_rr (join_Rlr R1 l1 (join_rr r1' r2)) (cons R1 l1 r1')) r3) by (join_rr_case_2 R1 l1 r1' r2).
      step (join_rr (join_rr (cons R1 l1 (drop (join_rr r1' r2) R1)) (cons R1 l1 r1')) r3) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
      step (join_rr (join_Rlr R1 l1 (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1'))) r3) by (join_rr_case_2 R1 l1 (drop (join_rr r1' r2) R1) (cons R1 l1 r1')).
      step (join_rr (cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1)) r3) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1'))).
      step (join_Rlr R1 l1 (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) r3)) by (join_rr_case_2 R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) r3).
      step (cons R1 l1 (drop (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) r3) R1)) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) r3)).
      reflexivity. }
    assert (fact_2 : R1 ⊃ R1 = true).
    { step true by (implies_reflexivity R1).
      reflexivity. }
    assert (fact_3 : cons R1 l1 (drop (join_rr r1' (join_rr r2 r3)) R1) = cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) r3) R1)).
    { step (join_Rlr R1 l1 (join_rr r1' (join_rr r2 r3))) by (clause_2_of_join R1 l1 (join_rr r1' (join_rr r2 r3))).
      step (join_rr (cons R1 l1 r1') (join_rr r2 r3)) by (join_rr_case_2 R1 l1 r1' (join_rr r2 r3)).
      step (join_rr (join_rr (cons R1 l1 r1') r2) r3) by (join_associative (cons R1 l1 r1') r2 r3).
      step (join_rr (join_Rlr R1 l1 (join_rr r1' r2)) r3) by (join_rr_case_2 R1 l1 r1' r2).
      step (join_rr (cons R1 l1 (drop (join_rr r1' r2) R1)) r3) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
      step (join_Rlr R1 l1 (join_rr (drop (join_rr r1' r2) R1) r3)) by (join_rr_case_2 R1 l1 (drop (join_rr r1' r2) R1) r3).
      step (cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) r3) R1)) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr r1' r2) R1) r3)).
      reflexivity. }
    step (join_rr (join_rr (join_rr (cons R1 l1 r1') r2) (cons R1 l1 r1')) r3) by (join_associative (join_rr (cons R1 l1 r1') r2) (cons R1 l1 r1') r3).
    step (join_rr (join_rr (join_Rlr R1 l1 (join_rr r1' r2)) (cons R1 l1 r1')) r3) by (join_rr_case_2 R1 l1 r1' r2).
    step (join_rr (join_rr (cons R1 l1 (drop (join_rr r1' r2) R1)) (cons R1 l1 r1')) r3) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
    step (join_rr (join_Rlr R1 l1 (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1'))) r3) by (join_rr_case_2 R1 l1 (drop (join_rr r1' r2) R1) (cons R1 l1 r1')).
    step (join_rr (cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1)) r3) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1'))).
    step (join_Rlr R1 l1 (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) r3)) by (join_rr_case_2 R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) r3).
    step (cons R1 l1 (drop (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) r3) R1)) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr (drop (join_rr r1' r2) R1) (cons R1 l1 r1')) R1) r3)).
    step (cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) (join_rr (cons R1 l1 r1') r3)) R1)) by fact_1.
    step (cons R1 l1 (join_rr (drop (drop (join_rr r1' r2) R1) R1) (drop (join_rr (cons R1 l1 r1') r3) R1))) by (drop_distributes (drop (join_rr r1' r2) R1) (join_rr (cons R1 l1 r1') r3) R1).
    step (cons R1 l1 (join_rr (drop (join_rr r1' r2) R1) (drop (join_rr (cons R1 l1 r1') r3) R1))) by (drop_idempotent (join_rr r1' r2) R1).
    step (cons R1 l1 (join_rr (drop (join_rr r1' r2) R1) (drop (join_Rlr R1 l1 (join_rr r1' r3)) R1))) by (join_rr_case_2 R1 l1 r1' r3).
    step (cons R1 l1 (join_rr (drop (join_rr r1' r2) R1) (drop (cons R1 l1 (drop (join_rr r1' r3) R1)) R1))) by (clause_2_of_join R1 l1 (join_rr r1' r3)).
    step (cons R1 l1 (join_rr (drop (join_rr r1' r2) R1) (drop (drop (join_rr r1' r3) R1) R1))) by (drop_case_2 R1 l1 (drop (join_rr r1' r3) R1) R1 fact_2).
    step (cons R1 l1 (join_rr (drop (join_rr r1' r2) R1) (drop (join_rr r1' r3) R1))) by (drop_idempotent (join_rr r1' r3) R1).
    step (cons R1 l1 (drop (join_rr (join_rr r1' r2) (join_rr r1' r3)) R1)) by (drop_distributes (join_rr r1' r2) (join_rr r1' r3) R1).
    step (cons R1 l1 (drop (join_rr r1' (join_rr r2 r3)) R1)) by (IH_1 r2 r3).
    step (cons R1 l1 (drop (join_rr (drop (join_rr r1' r2) R1) r3) R1)) by fact_3.
    step (join_Rlr R1 l1 (join_rr (drop (join_rr r1' r2) R1) r3)) by (clause_2_of_join R1 l1 (join_rr (drop (join_rr r1' r2) R1) r3)).
    step (join_rr (cons R1 l1 (drop (join_rr r1' r2) R1)) r3) by (join_rr_case_2 R1 l1 (drop (join_rr r1' r2) R1) r3).
    step (join_rr (join_Rlr R1 l1 (join_rr r1' r2)) r3) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
    step (join_rr (join_rr (cons R1 l1 r1') r2) r3) by (join_rr_case_2 R1 l1 r1' r2).
    step (join_rr (cons R1 l1 r1') (join_rr r2 r3)) by (join_associative (cons R1 l1 r1') r2 r3).
    reflexivity. }
Qed.

(* coercion-regular: join(join(join(join(c1, c2), c1), c3), c1) = join(join(join(c1, c2), c3), c1)
   for c1, c2, c3 of one base type
   for c1, c2, c3 of one shape *)
Theorem coercion_regular : forall (c1 c2 c3 : coercion) (shape_ : shape),
    shape_of c1 = shape_ ->
    shape_of c2 = shape_ ->
    shape_of c3 = shape_ ->
    join_cc (join_cc (join_cc (join_cc c1 c2) c1) c3) c1 = join_cc (join_cc (join_cc c1 c2) c3) c1.
Proof.
  intros c1 c2 c3 shape_. revert c1 c2 c3. pattern shape_. apply (by_size size_of_shape). clear shape_.
  intros shape_ IH c1 c2 c3 given_1 given_2 given_3.
  destruct shape_ as [ | shape1 shape2].
  { destruct c1 as [r1 | c11 c12].
    { destruct c2 as [r2 | c21 c22].
      { destruct c3 as [r3 | c31 c32].
        { step (join_cc (join_cc (join_cc (of_refinement_list (join_rr r1 r2)) (of_refinement_list r1)) (of_refinement_list r3)) (of_refinement_list r1)) by (join_cc_case_1 r1 r2).
          step (join_cc (join_cc (of_refinement_list (join_rr (join_rr r1 r2) r1)) (of_refinement_list r3)) (of_refinement_list r1)) by (join_cc_case_1 (join_rr r1 r2) r1).
          step (join_cc (of_refinement_list (join_rr (join_rr (join_rr r1 r2) r1) r3)) (of_refinement_list r1)) by (join_cc_case_1 (join_rr (join_rr r1 r2) r1) r3).
          step (of_refinement_list (join_rr (join_rr (join_rr (join_rr r1 r2) r1) r3) r1)) by (join_cc_case_1 (join_rr (join_rr (join_rr r1 r2) r1) r3) r1).
          step (of_refinement_list (join_rr (join_rr (join_rr r1 r2) (join_rr r1 r3)) r1)) by (join_associative (join_rr r1 r2) r1 r3).
          step (of_refinement_list (join_rr (join_rr r1 (join_rr r2 r3)) r1)) by (coercion_regular_lemma_1 r1 r2 r3).
          step (of_refinement_list (join_rr (join_rr (join_rr r1 r2) r3) r1)) by (join_associative r1 r2 r3).
          step (join_cc (of_refinement_list (join_rr (join_rr r1 r2) r3)) (of_refinement_list r1)) by (join_cc_case_1 (join_rr (join_rr r1 r2) r3) r1).
          step (join_cc (join_cc (of_refinement_list (join_rr r1 r2)) (of_refinement_list r3)) (of_refinement_list r1)) by (join_cc_case_1 (join_rr r1 r2) r3).
          step (join_cc (join_cc (join_cc (of_refinement_list r1) (of_refinement_list r2)) (of_refinement_list r3)) (of_refinement_list r1)) by (join_cc_case_1 r1 r2).
          reflexivity. }
        { assert (fact_1 : leaf = branch (shape_of c31) (shape_of c32)).
          { step (shape_of (c31 ↦ c32)) by given_3.
            step (branch (shape_of c31) (shape_of c32)) by (shape_of_case_2 c31 c32).
            reflexivity. }
          discriminate fact_1. } }
      { assert (fact_1 : leaf = branch (shape_of c21) (shape_of c22)).
        { step (shape_of (c21 ↦ c22)) by given_2.
          step (branch (shape_of c21) (shape_of c22)) by (shape_of_case_2 c21 c22).
          reflexivity. }
        discriminate fact_1. } }
    { assert (fact_1 : leaf = branch (shape_of c11) (shape_of c12)).
      { step (shape_of (c11 ↦ c12)) by given_1.
        step (branch (shape_of c11) (shape_of c12)) by (shape_of_case_2 c11 c12).
        reflexivity. }
      discriminate fact_1. } }
  { pose proof (IH shape1 ltac:(cbn; lia)) as IH_1.
    pose proof (IH shape2 ltac:(cbn; lia)) as IH_2.
    destruct c1 as [r1 | c11 c12].
    { assert (fact_1 : leaf = branch shape1 shape2).
      { step (shape_of (of_refinement_list r1)) by (shape_of_case_1 r1).
        step (branch shape1 shape2) by given_1.
        reflexivity. }
      discriminate fact_1. }
    { destruct c2 as [r2 | c21 c22].
      { assert (fact_1 : leaf = branch shape1 shape2).
        { step (shape_of (of_refinement_list r2)) by (shape_of_case_1 r2).
          step (branch shape1 shape2) by given_2.
          reflexivity. }
        discriminate fact_1. }
      { destruct c3 as [r3 | c31 c32].
        { assert (fact_1 : leaf = branch shape1 shape2).
          { step (shape_of (of_refinement_list r3)) by (shape_of_case_1 r3).
            step (branch shape1 shape2) by given_3.
            reflexivity. }
          discriminate fact_1. }
        { assert (fact_2 : branch shape1 shape2 = branch (shape_of c11) (shape_of c12)).
          { step (shape_of (c11 ↦ c12)) by given_1.
            step (branch (shape_of c11) (shape_of c12)) by (shape_of_case_2 c11 c12).
            reflexivity. }
          assert (fact_3 : branch shape1 shape2 = branch (shape_of c31) (shape_of c32)).
          { step (shape_of (c31 ↦ c32)) by given_3.
            step (branch (shape_of c31) (shape_of c32)) by (shape_of_case_2 c31 c32).
            reflexivity. }
          assert (fact_4 : shape_of c11 = shape_of c31).
          { step shape1 by fact_2.
            step (shape_of c31) by fact_3.
            reflexivity. }
          assert (fact_6 : branch shape1 shape2 = branch (shape_of c21) (shape_of c22)).
          { step (shape_of (c21 ↦ c22)) by given_2.
            step (branch (shape_of c21) (shape_of c22)) by (shape_of_case_2 c21 c22).
            reflexivity. }
          assert (fact_7 : shape_of c11 = shape_of c21).
          { step shape1 by fact_2.
            step (shape_of c21) by fact_6.
            reflexivity. }
          assert (fact_8 : shape_of (join_cc c21 c11) = shape_of c31).
          { step (shape_of c21) by (join_keeps_the_shape c21 c11 (shape_of c21) eq_refl fact_7).
            step shape1 by fact_6.
            step (shape_of c31) by fact_3.
            reflexivity. }
          assert (fact_10 : shape_of (join_cc c31 c11) = shape_of c11).
          { step (shape_of c31) by (join_keeps_the_shape c31 c11 (shape_of c31) eq_refl fact_4).
            step shape1 by fact_3.
            step (shape_of c11) by fact_2.
            reflexivity. }
          assert (fact_11 : shape_of (join_cc c21 c11) = shape_of c11).
          { step (shape_of c21) by (join_keeps_the_shape c21 c11 (shape_of c21) eq_refl fact_7).
            step shape1 by fact_6.
            step (shape_of c11) by fact_2.
            reflexivity. }
          assert (fact_13 : shape_of c21 = shape_of (join_cc c11 (join_cc c31 c11))).
          { step shape1 by fact_6.
            step (shape_of c11) by fact_2.
            step (shape_of (join_cc c11 (join_cc c31 c11))) by (join_keeps_the_shape c11 (join_cc c31 c11) (shape_of c11) eq_refl fact_10).
            reflexivity. }
          assert (fact_14 : shape_of c11 = shape_of (join_cc c11 (join_cc c31 c11))).
          { step (shape_of (join_cc c11 (join_cc c31 c11))) by (join_keeps_the_shape c11 (join_cc c31 c11) (shape_of c11) eq_refl fact_10).
            reflexivity. }
          assert (fact_15 : shape_of c31 = shape_of c11).
          { step shape1 by fact_3.
            step (shape_of c11) by fact_2.
            reflexivity. }
          assert (fact_16 : shape_of c11 = shape1).
          { step shape1 by fact_2.
            reflexivity. }
          assert (fact_17 : shape_of c31 = shape1).
          { step shape1 by fact_3.
            reflexivity. }
          assert (fact_18 : shape_of c21 = shape1).
          { step shape1 by fact_6.
            reflexivity. }
          assert (fact_20 : shape_of c21 = shape_of (join_cc c11 c31)).
          { step shape1 by fact_6.
            step (shape_of c11) by fact_2.
            step (shape_of (join_cc c11 c31)) by (join_keeps_the_shape c11 c31 (shape_of c11) eq_refl fact_15).
            reflexivity. }
          assert (fact_21 : shape_of c11 = shape_of (join_cc c11 c31)).
          { step (shape_of (join_cc c11 c31)) by (join_keeps_the_shape c11 c31 (shape_of c11) eq_refl fact_15).
            reflexivity. }
          assert (fact_22 : shape_of c12 = shape2).
          { step shape2 by fact_2.
            reflexivity. }
          assert (fact_23 : shape_of c22 = shape2).
          { step shape2 by fact_6.
            reflexivity. }
          assert (fact_24 : shape_of c32 = shape2).
          { step shape2 by fact_3.
            reflexivity. }
          step (join_cc (join_cc (join_cc (join_cc c21 c11 ↦ join_cc c12 c22) (c11 ↦ c12)) (c31 ↦ c32)) (c11 ↦ c12)) by (join_cc_case_2 c11 c12 c21 c22).
          step (join_cc (join_cc (join_cc c11 (join_cc c21 c11) ↦ join_cc (join_cc c12 c22) c12) (c31 ↦ c32)) (c11 ↦ c12)) by (join_cc_case_2 (join_cc c21 c11) (join_cc c12 c22) c11 c12).
          step (join_cc (join_cc c31 (join_cc c11 (join_cc c21 c11)) ↦ join_cc (join_cc (join_cc c12 c22) c12) c32) (c11 ↦ c12)) by (join_cc_case_2 (join_cc c11 (join_cc c21 c11)) (join_cc (join_cc c12 c22) c12) c31 c32).
          step (join_cc c11 (join_cc c31 (join_cc c11 (join_cc c21 c11))) ↦ join_cc (join_cc (join_cc (join_cc c12 c22) c12) c32) c12) by (join_cc_case_2 (join_cc c31 (join_cc c11 (join_cc c21 c11))) (join_cc (join_cc (join_cc c12 c22) c12) c32) c11 c12).
          step (join_cc c11 (join_cc (join_cc c31 c11) (join_cc c21 c11)) ↦ join_cc (join_cc (join_cc (join_cc c12 c22) c12) c32) c12) by (coercion_associative c31 c11 (join_cc c21 c11) (shape_of c31) eq_refl fact_4 fact_8).
          step (join_cc (join_cc c11 (join_cc c31 c11)) (join_cc c21 c11) ↦ join_cc (join_cc (join_cc (join_cc c12 c22) c12) c32) c12) by (coercion_associative c11 (join_cc c31 c11) (join_cc c21 c11) (shape_of c11) eq_refl fact_10 fact_11).
          step (join_cc (join_cc (join_cc c11 (join_cc c31 c11)) c21) c11 ↦ join_cc (join_cc (join_cc (join_cc c12 c22) c12) c32) c12) by (coercion_associative (join_cc c11 (join_cc c31 c11)) c21 c11 (shape_of (join_cc c11 (join_cc c31 c11))) eq_refl fact_13 fact_14).
          step (join_cc (join_cc (join_cc (join_cc c11 c31) c11) c21) c11 ↦ join_cc (join_cc (join_cc (join_cc c12 c22) c12) c32) c12) by (coercion_associative c11 c31 c11 (shape_of c11) eq_refl fact_15 eq_refl).
          step (join_cc (join_cc (join_cc c11 c31) c21) c11 ↦ join_cc (join_cc (join_cc (join_cc c12 c22) c12) c32) c12) by (IH_1 c11 c31 c21 fact_16 fact_17 fact_18).
          step (join_cc (join_cc c11 c31) (join_cc c21 c11) ↦ join_cc (join_cc (join_cc (join_cc c12 c22) c12) c32) c12) by (coercion_associative (join_cc c11 c31) c21 c11 (shape_of (join_cc c11 c31)) eq_refl fact_20 fact_21).
          step (join_cc c11 (join_cc c31 (join_cc c21 c11)) ↦ join_cc (join_cc (join_cc (join_cc c12 c22) c12) c32) c12) by (coercion_associative c11 c31 (join_cc c21 c11) (shape_of c11) eq_refl fact_15 fact_11).
          step (join_cc c11 (join_cc c31 (join_cc c21 c11)) ↦ join_cc (join_cc (join_cc c12 c22) c32) c12) by (IH_2 c12 c22 c32 fact_22 fact_23 fact_24).
          step (join_cc (join_cc c31 (join_cc c21 c11) ↦ join_cc (join_cc c12 c22) c32) (c11 ↦ c12)) by (join_cc_case_2 (join_cc c31 (join_cc c21 c11)) (join_cc (join_cc c12 c22) c32) c11 c12).
          step (join_cc (join_cc (join_cc c21 c11 ↦ join_cc c12 c22) (c31 ↦ c32)) (c11 ↦ c12)) by (join_cc_case_2 (join_cc c21 c11) (join_cc c12 c22) c31 c32).
          step (join_cc (join_cc (join_cc (c11 ↦ c12) (c21 ↦ c22)) (c31 ↦ c32)) (c11 ↦ c12)) by (join_cc_case_2 c11 c12 c21 c22).
          reflexivity. } } } }
Qed.

(* skew-lattice/forced-1: meet(A^p, A^p) = A^p when A ⊅ B ∧ B ⊅ A ∧ meet(A^p, A^p) = A^p ∧
   join(meet(A^p, A^p), nil) = meet(A^p, A^p) *)
Lemma skew_lattice_forced_1 (meet' : refinement_list -> refinement_list -> refinement_list) : forall (A : refinement) (p : label) (B : refinement),
    A ⊃ B = false ->
    B ⊃ A = false ->
    meet' (cons A p nil) (cons A p nil) = cons A p nil ->
    join_rr (meet' (cons A p nil) (cons A p nil)) nil = meet' (cons A p nil) (cons A p nil) ->
    meet' (cons A p nil) (cons A p nil) = cons A p nil.
Proof.
  intros A p B given_1 given_2 given_3 given_4.
  step (cons A p nil) by given_3.
  reflexivity.
Qed.

(* skew-lattice/forced-2: meet(nil, A^p) = nil when A ⊅ B ∧ B ⊅ A ∧ meet(nil, join(nil, A^p)) = nil
   ∧ join(meet(nil, A^p), nil) = meet(nil, A^p) ∧ meet(A^p, A^p) = A^p *)
Lemma skew_lattice_forced_2 (meet' : refinement_list -> refinement_list -> refinement_list) : forall (A : refinement) (p : label) (B : refinement),
    A ⊃ B = false ->
    B ⊃ A = false ->
    meet' nil (join_rr nil (cons A p nil)) = nil ->
    join_rr (meet' nil (cons A p nil)) nil = meet' nil (cons A p nil) ->
    meet' (cons A p nil) (cons A p nil) = cons A p nil ->
    meet' nil (cons A p nil) = nil.
Proof.
  intros A p B given_1 given_2 given_3 given_4 given_5.
  step (meet' nil (join_rr nil (cons A p nil))) by (join_rr_case_1 (cons A p nil)).
  step nil by given_3.
  reflexivity.
Qed.

(* skew-lattice/forced-3: meet((B^p, A^p), A^p) = A^p when A ⊅ B ∧ B ⊅ A ∧ meet(join(B^p, A^p),
   A^p) = A^p ∧ join(meet((B^p, A^p), A^p), nil) = meet((B^p, A^p), A^p) ∧ meet(A^p, A^p) = A^p ∧
   meet(nil, A^p) = nil *)
Lemma skew_lattice_forced_3 (meet' : refinement_list -> refinement_list -> refinement_list) : forall (A : refinement) (p : label) (B : refinement),
    A ⊃ B = false ->
    B ⊃ A = false ->
    meet' (join_rr (cons B p nil) (cons A p nil)) (cons A p nil) = cons A p nil ->
    join_rr (meet' (cons B p (cons A p nil)) (cons A p nil)) nil = meet' (cons B p (cons A p nil)) (cons A p nil) ->
    meet' (cons A p nil) (cons A p nil) = cons A p nil ->
    meet' nil (cons A p nil) = nil ->
    meet' (cons B p (cons A p nil)) (cons A p nil) = cons A p nil.
Proof.
  intros A p B given_1 given_2 given_3 given_4 given_5 given_6.
  step (meet' (cons B p (cons A p (drop nil B))) (cons A p nil)) by (drop_case_1 B).
  step (meet' (cons B p (drop (cons A p nil) B)) (cons A p nil)) by (drop_case_3 A p nil B given_2).
  step (meet' (cons B p (drop (join_rr nil (cons A p nil)) B)) (cons A p nil)) by (join_rr_case_1 (cons A p nil)).
  step (meet' (join_Rlr B p (join_rr nil (cons A p nil))) (cons A p nil)) by (clause_2_of_join B p (join_rr nil (cons A p nil))).
  step (meet' (join_rr (cons B p nil) (cons A p nil)) (cons A p nil)) by (join_rr_case_2 B p nil (cons A p nil)).
  step (cons A p nil) by given_3.
  reflexivity.
Qed.

(* skew-lattice/forced-4: meet(A^p, (B^p, A^p)) = nil when A ⊅ B ∧ B ⊅ A ∧ join(A^p, meet(A^p,
   (B^p, A^p))) = A^p ∧ join(meet(A^p, (B^p, A^p)), (B^p, A^p)) = B^p, A^p ∧ join(meet(A^p, (B^p,
   A^p)), nil) = meet(A^p, (B^p, A^p)) ∧ meet(A^p, A^p) = A^p ∧ meet(nil, A^p) = nil ∧ meet((B^p,
   A^p), A^p) = A^p *)
Lemma skew_lattice_forced_4 (meet' : refinement_list -> refinement_list -> refinement_list) : forall (A : refinement) (p : label) (B : refinement),
    A ⊃ B = false ->
    B ⊃ A = false ->
    join_rr (cons A p nil) (meet' (cons A p nil) (cons B p (cons A p nil))) = cons A p nil ->
    join_rr (meet' (cons A p nil) (cons B p (cons A p nil))) (cons B p (cons A p nil)) = cons B p (cons A p nil) ->
    join_rr (meet' (cons A p nil) (cons B p (cons A p nil))) nil = meet' (cons A p nil) (cons B p (cons A p nil)) ->
    meet' (cons A p nil) (cons A p nil) = cons A p nil ->
    meet' nil (cons A p nil) = nil ->
    meet' (cons B p (cons A p nil)) (cons A p nil) = cons A p nil ->
    meet' (cons A p nil) (cons B p (cons A p nil)) = nil.
Proof.
  intros A p B given_1 given_2 given_3 given_4 given_5 given_6 given_7 given_8.
  apply (by_cases (meet' (cons A p nil) (cons B p (cons A p nil)))); intros [ | R l r] given_9.
  { step nil by given_9.
    reflexivity. }
  { assert (fact_1 : cons A p nil = cons A p (drop (cons R l r) A)).
    { step (join_rr (cons A p nil) (meet' (cons A p nil) (cons B p (cons A p nil)))) by given_3.
      step (join_Rlr A p (join_rr nil (meet' (cons A p nil) (cons B p (cons A p nil))))) by (join_rr_case_2 A p nil (meet' (cons A p nil) (cons B p (cons A p nil)))).
      step (cons A p (drop (join_rr nil (meet' (cons A p nil) (cons B p (cons A p nil)))) A)) by (clause_2_of_join A p (join_rr nil (meet' (cons A p nil) (cons B p (cons A p nil))))).
      step (cons A p (drop (meet' (cons A p nil) (cons B p (cons A p nil))) A)) by (join_rr_case_1 (meet' (cons A p nil) (cons B p (cons A p nil)))).
      step (cons A p (drop (cons R l r) A)) by given_9.
      reflexivity. }
    assert (fact_2 : cons B p (cons A p nil) = cons R l (drop (join_rr r (cons B p (cons A p nil))) R)).
    { step (join_rr (meet' (cons A p nil) (cons B p (cons A p nil))) (cons B p (cons A p nil))) by given_4.
      step (join_rr (cons R l r) (cons B p (cons A p nil))) by given_9.
      step (join_Rlr R l (join_rr r (cons B p (cons A p nil)))) by (join_rr_case_2 R l r (cons B p (cons A p nil))).
      step (cons R l (drop (join_rr r (cons B p (cons A p nil))) R)) by (clause_2_of_join R l (join_rr r (cons B p (cons A p nil)))).
      reflexivity. }
    assert (fact_3 : A ⊃ R = false).
    { step (A ⊃ B) by fact_2.
      step false by given_1.
      reflexivity. }
    assert (fact_4 : nil = cons R p (drop r A)).
    { step (drop (cons R l r) A) by fact_1.
      step (cons R l (drop r A)) by (drop_case_3 R l r A fact_3).
      step (cons R p (drop r A)) by fact_2.
      reflexivity. }
    discriminate fact_4. }
Qed.

(* skew-lattice/clash: ¬(true) when A ⊅ B ∧ B ⊅ A ∧ meet(meet(A^p, (B^p, A^p)), A^p) = meet(A^p,
   meet((B^p, A^p), A^p)) ∧ meet(A^p, A^p) = A^p ∧ meet(nil, A^p) = nil ∧ meet((B^p, A^p), A^p) =
   A^p ∧ meet(A^p, (B^p, A^p)) = nil *)
Lemma skew_lattice_clash (meet' : refinement_list -> refinement_list -> refinement_list) : forall (A : refinement) (p : label) (B : refinement),
    A ⊃ B = false ->
    B ⊃ A = false ->
    meet' (meet' (cons A p nil) (cons B p (cons A p nil))) (cons A p nil) = meet' (cons A p nil) (meet' (cons B p (cons A p nil)) (cons A p nil)) ->
    meet' (cons A p nil) (cons A p nil) = cons A p nil ->
    meet' nil (cons A p nil) = nil ->
    meet' (cons B p (cons A p nil)) (cons A p nil) = cons A p nil ->
    meet' (cons A p nil) (cons B p (cons A p nil)) = nil ->
    true = false.
Proof.
  intros A p B given_1 given_2 given_3 given_4 given_5 given_6 given_7.
  assert (fact_1 : nil = cons A p (cons A p nil)).
  { step (meet' nil (cons A p nil)) by given_5.
    step (meet' (meet' (cons A p nil) (cons B p (cons A p nil))) (cons A p nil)) by given_7.
    step (meet' (cons A p nil) (meet' (cons B p (cons A p nil)) (cons A p nil))) by given_3.
    step (meet' (cons A p nil) (cons A p nil)) by given_6.
    step (cons A p nil) by given_4.
    step (cons A p (meet' nil (cons A p nil))) by given_5.
    step (cons A p (meet' (meet' (cons A p nil) (cons B p (cons A p nil))) (cons A p nil))) by given_7.
    step (cons A p (meet' (cons A p nil) (meet' (cons B p (cons A p nil)) (cons A p nil)))) by given_3.
    step (cons A p (meet' (cons A p nil) (cons A p nil))) by given_6.
    step (cons A p (cons A p nil)) by given_4.
    reflexivity. }
  discriminate fact_1.
Qed.

(* skew-lattice/member-1: join(A^p, nil) = A^p when A ⊅ B ∧ B ⊅ A *)
Lemma skew_lattice_member_1 : forall (A : refinement) (p : label) (B : refinement),
    A ⊃ B = false ->
    B ⊃ A = false ->
    join_rr (cons A p nil) nil = cons A p nil.
Proof.
  intros A p B given_1 given_2.
  step (join_Rlr A p (join_rr nil nil)) by (join_rr_case_2 A p nil nil).
  step (cons A p (drop (join_rr nil nil) A)) by (clause_2_of_join A p (join_rr nil nil)).
  step (cons A p (drop nil A)) by (join_rr_case_1 nil).
  step (cons A p nil) by (drop_case_1 A).
  reflexivity.
Qed.

(* skew-lattice/member-2: join((B^p, A^p), nil) = B^p, A^p when A ⊅ B ∧ B ⊅ A *)
Lemma skew_lattice_member_2 : forall (A : refinement) (p : label) (B : refinement),
    A ⊃ B = false ->
    B ⊃ A = false ->
    join_rr (cons B p (cons A p nil)) nil = cons B p (cons A p nil).
Proof.
  intros A p B given_1 given_2.
  step (join_Rlr B p (join_rr (cons A p nil) nil)) by (join_rr_case_2 B p (cons A p nil) nil).
  step (cons B p (drop (join_rr (cons A p nil) nil) B)) by (clause_2_of_join B p (join_rr (cons A p nil) nil)).
  step (cons B p (drop (join_Rlr A p (join_rr nil nil)) B)) by (join_rr_case_2 A p nil nil).
  step (cons B p (drop (cons A p (drop (join_rr nil nil) A)) B)) by (clause_2_of_join A p (join_rr nil nil)).
  step (cons B p (cons A p (drop (drop (join_rr nil nil) A) B))) by (drop_case_3 A p (drop (join_rr nil nil) A) B given_2).
  step (cons B p (cons A p (drop (drop nil A) B))) by (join_rr_case_1 nil).
  step (cons B p (cons A p (drop nil B))) by (drop_case_1 A).
  step (cons B p (cons A p nil)) by (drop_case_1 B).
  reflexivity.
Qed.

(* skew-lattice/member-3: join(nil, nil) = nil when A ⊅ B ∧ B ⊅ A *)
Lemma skew_lattice_member_3 : forall (A : refinement) (p : label) (B : refinement),
    A ⊃ B = false ->
    B ⊃ A = false ->
    join_rr nil nil = nil.
Proof.
  intros A p B given_1 given_2.
  step nil by (join_rr_case_1 nil).
  reflexivity.
Qed.

(* skew-lattice/member-4: join(B^p, nil) = B^p when A ⊅ B ∧ B ⊅ A *)
Lemma skew_lattice_member_4 : forall (A : refinement) (p : label) (B : refinement),
    A ⊃ B = false ->
    B ⊃ A = false ->
    join_rr (cons B p nil) nil = cons B p nil.
Proof.
  intros A p B given_1 given_2.
  step (join_Rlr B p (join_rr nil nil)) by (join_rr_case_2 B p nil nil).
  step (cons B p (drop (join_rr nil nil) B)) by (clause_2_of_join B p (join_rr nil nil)).
  step (cons B p (drop nil B)) by (join_rr_case_1 nil).
  step (cons B p nil) by (drop_case_1 B).
  reflexivity.
Qed.

(* skew-lattice: It is false that some meet makes reduced lists a skew lattice with this join *)
Theorem skew_lattice_refuted : forall (A : refinement) (p : label) (B : refinement),
  A ⊃ B = false ->
  B ⊃ A = false ->
  ~ exists meet' : refinement_list -> refinement_list -> refinement_list,
  (* closed *)
  (forall (r1 r2 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr (meet' r1 r2) nil = meet' r1 r2) /\
  (* meet-associative *)
  (forall (r1 r2 r3 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr r3 nil = r3 ->
    meet' (meet' r1 r2) r3 = meet' r1 (meet' r2 r3)) /\
  (* meet-idempotent *)
  (forall (r : refinement_list), join_rr r nil = r -> meet' r r = r) /\
  (* meet-absorbs-left *)
  (forall (r1 r2 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    meet' r1 (join_rr r1 r2) = r1) /\
  (* join-absorbs-left *)
  (forall (r1 r2 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr r1 (meet' r1 r2) = r1) /\
  (* meet-absorbs-right *)
  (forall (r1 r2 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    meet' (join_rr r1 r2) r2 = r2) /\
  (* join-absorbs-right *)
  (forall (r1 r2 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr (meet' r1 r2) r2 = r2).
Proof.
  intros A p B given_1 given_2 (meet' & given_3 & given_4 & given_5 & given_6 & given_7 & given_8 & given_9).
  assert (join_rr (cons A p nil) nil = cons A p nil)
    by (apply (skew_lattice_member_1 A p B); auto).
  assert (join_rr (cons B p (cons A p nil)) nil = cons B p (cons A p nil))
    by (apply (skew_lattice_member_2 A p B); auto).
  assert (join_rr nil nil = nil)
    by (apply (skew_lattice_member_3 A p B); auto).
  assert (join_rr (cons B p nil) nil = cons B p nil)
    by (apply (skew_lattice_member_4 A p B); auto).
  assert (meet' (cons A p nil) (cons A p nil) = cons A p nil)
    by (apply (skew_lattice_forced_1 meet' A p B); auto).
  assert (meet' nil (cons A p nil) = nil)
    by (apply (skew_lattice_forced_2 meet' A p B); auto).
  assert (meet' (cons B p (cons A p nil)) (cons A p nil) = cons A p nil)
    by (apply (skew_lattice_forced_3 meet' A p B); auto).
  assert (meet' (cons A p nil) (cons B p (cons A p nil)) = nil)
    by (apply (skew_lattice_forced_4 meet' A p B); auto).
  assert (true = false)
    by (apply (skew_lattice_clash meet' A p B); auto).
  discriminate.
Qed.

(* From here on, implication is equality. *)
Section Equality.

Hypothesis implies_equality : forall (R1 R2 : refinement), R1 ⊃ R2 = true -> R1 = R2.

Lemma implies_symmetry : forall (R1 R2 : refinement), R1 ⊃ R2 = false -> R2 ⊃ R1 = false.
Proof.
  intros R1 R2 given_1. destruct (R2 ⊃ R1) eqn:opposite; [| reflexivity].
  rewrite <- given_1. symmetry. apply implies_equality in opposite. subst. eauto.
Qed.

(* skew-lattice-unordered/1: find(drop(r, R1), R2) = find(r, R2) when R2 ⊅ R1
   for r, R1 of one base type *)
Lemma skew_lattice_unordered_1 : forall (r : refinement_list) (R1 R2 : refinement),
    R2 ⊃ R1 = false ->
    find (drop r R1) R2 = find r R2.
Proof.
  intros r R1 R2. revert R1 R2. pattern r. apply (by_size size_of_refinement_list). clear r.
  intros r IH R1 R2 given_1.
  destruct r as [ | R l r'].
  { step (find nil R2) by (drop_case_1 R1).
    reflexivity. }
  { pose proof (IH r' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R1 ⊃ R)); intros [ | ] given_2.
    { assert (fact_3 : R2 ⊃ R = false).
      { step (R2 ⊃ R1) by (implies_equality R1 R given_2).
        step false by given_1.
        reflexivity. }
      step (find (drop r' R1) R2) by (drop_case_2 R l r' R1 given_2).
      step (find r' R2) by (IH_1 R1 R2 given_1).
      step (find (cons R l r') R2) by (find_case_3 R l r' R2 fact_3).
      reflexivity. }
    { apply (by_cases (R2 ⊃ R)); intros [ | ] given_3.
      { assert (fact_3 : R2 ⊃ R2 = true).
        { step (R2 ⊃ R) by (implies_equality R2 R given_3).
          step true by given_3.
          reflexivity. }
        step (find (cons R l (drop r' R1)) R2) by (drop_case_3 R l r' R1 given_2).
        step (find (cons R2 l (drop r' R1)) R2) by (implies_equality R2 R given_3).
        step (cons R2 l nil) by (find_case_2 R2 l (drop r' R1) R2 fact_3).
        step (find (cons R l r') R2) by (find_case_2 R l r' R2 given_3).
        reflexivity. }
      { step (find (cons R l (drop r' R1)) R2) by (drop_case_3 R l r' R1 given_2).
        step (find (drop r' R1) R2) by (find_case_3 R l (drop r' R1) R2 given_3).
        step (find r' R2) by (IH_1 R1 R2 given_1).
        step (find (cons R l r') R2) by (find_case_3 R l r' R2 given_3).
        reflexivity. } } }
Qed.

(* skew-lattice-unordered/2: find(find(r, R1), R2) = find(r, R2) when R1 ⊃ R2 *)
Lemma skew_lattice_unordered_2 : forall (r : refinement_list) (R1 R2 : refinement),
    R1 ⊃ R2 = true ->
    find (find r R1) R2 = find r R2.
Proof.
  intros r R1 R2. revert R1 R2. pattern r. apply (by_size size_of_refinement_list). clear r.
  intros r IH R1 R2 given_1.
  destruct r as [ | R l r'].
  { step (find nil R2) by (find_case_1 R1).
    reflexivity. }
  { pose proof (IH r' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R1 ⊃ R)); intros [ | ] given_2.
    { assert (fact_3 : R2 ⊃ R1 = true).
      { step (R1 ⊃ R1) by (implies_equality R1 R2 given_1).
        step (R1 ⊃ R2) by (implies_equality R1 R2 given_1).
        step true by given_1.
        reflexivity. }
      step (find (cons R1 l nil) R2) by (find_case_2 R l r' R1 given_2).
      step (cons R2 l nil) by (find_case_2 R1 l nil R2 fact_3).
      step (cons R1 l nil) by (implies_equality R1 R2 given_1).
      step (find (cons R l r') R1) by (find_case_2 R l r' R1 given_2).
      step (find (cons R l r') R2) by (implies_equality R1 R2 given_1).
      reflexivity. }
    { assert (fact_3 : R2 ⊃ R2 = true).
      { step (R1 ⊃ R2) by (implies_equality R1 R2 given_1).
        step true by given_1.
        reflexivity. }
      step (find (find r' R1) R2) by (find_case_3 R l r' R1 given_2).
      step (find (find r' R2) R2) by (implies_equality R1 R2 given_1).
      step (find r' R2) by (IH_1 R2 R2 fact_3).
      step (find r' R1) by (implies_equality R1 R2 given_1).
      step (find (cons R l r') R1) by (find_case_3 R l r' R1 given_2).
      step (find (cons R l r') R2) by (implies_equality R1 R2 given_1).
      reflexivity. } }
Qed.

(* skew-lattice-unordered/3: find(find(r, R1), R2) = nil when R1 ⊅ R2 *)
Lemma skew_lattice_unordered_3 : forall (r : refinement_list) (R1 R2 : refinement),
    R1 ⊃ R2 = false ->
    find (find r R1) R2 = nil.
Proof.
  intros r R1 R2. revert R1 R2. pattern r. apply (by_size size_of_refinement_list). clear r.
  intros r IH R1 R2 given_1.
  destruct r as [ | R l r'].
  { step (find nil R2) by (find_case_1 R1).
    step nil by (find_case_1 R2).
    reflexivity. }
  { pose proof (IH r' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R1 ⊃ R)); intros [ | ] given_2.
    { assert (fact_3 : R2 ⊃ R1 = false).
      { step false by (implies_symmetry R1 R2 given_1).
        reflexivity. }
      step (find (cons R1 l nil) R2) by (find_case_2 R l r' R1 given_2).
      step (find nil R2) by (find_case_3 R1 l nil R2 fact_3).
      step nil by (find_case_1 R2).
      reflexivity. }
    { step (find (find r' R1) R2) by (find_case_3 R l r' R1 given_2).
      step nil by (IH_1 R1 R2 given_1).
      reflexivity. } }
Qed.

(* skew-lattice-unordered/4: find(join(r1, r2), R) = either(find(r1, R), find(r2, R))
   for r1, r2 of one base type *)
Lemma skew_lattice_unordered_4 : forall (r1 r2 : refinement_list) (R : refinement),
    find (join_rr r1 r2) R = either (find r1 R) (find r2 R).
Proof.
  intros r1 r2 R. revert r2 R. pattern r1. apply (by_size size_of_refinement_list). clear r1.
  intros r1 IH r2 R.
  destruct r1 as [ | R1 l1 r1'].
  { step (find r2 R) by (join_rr_case_1 r2).
    step (either nil (find r2 R)) by (either_case_1 (find r2 R)).
    step (either (find nil R) (find r2 R)) by (find_case_1 R).
    reflexivity. }
  { pose proof (IH r1' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R ⊃ R1)); intros [ | ] given_1.
    { assert (fact_2 : R ⊃ R = true).
      { step (R ⊃ R1) by (implies_equality R R1 given_1).
        step true by given_1.
        reflexivity. }
      step (find (join_Rlr R1 l1 (join_rr r1' r2)) R) by (join_rr_case_2 R1 l1 r1' r2).
      step (find (join_Rlr R l1 (join_rr r1' r2)) R) by (implies_equality R R1 given_1).
      step (find (cons R l1 (drop (join_rr r1' r2) R)) R) by (clause_2_of_join R l1 (join_rr r1' r2)).
      step (cons R l1 nil) by (find_case_2 R l1 (drop (join_rr r1' r2) R) R fact_2).
      step (either (cons R l1 nil) (find r2 R)) by (either_case_2 R l1 nil (find r2 R)).
      step (either (find (cons R1 l1 r1') R) (find r2 R)) by (find_case_2 R1 l1 r1' R given_1).
      reflexivity. }
    { step (find (join_Rlr R1 l1 (join_rr r1' r2)) R) by (join_rr_case_2 R1 l1 r1' r2).
      step (find (cons R1 l1 (drop (join_rr r1' r2) R1)) R) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
      step (find (drop (join_rr r1' r2) R1) R) by (find_case_3 R1 l1 (drop (join_rr r1' r2) R1) R given_1).
      step (find (join_rr r1' r2) R) by (skew_lattice_unordered_1 (join_rr r1' r2) R1 R given_1).
      step (either (find r1' R) (find r2 R)) by (IH_1 r2 R).
      step (either (find (cons R1 l1 r1') R) (find r2 R)) by (find_case_3 R1 l1 r1' R given_1).
      reflexivity. } }
Qed.

(* skew-lattice-unordered/5/lemma-1: join(find(r1, R1), nil) = find(r1, R1) *)
Lemma skew_lattice_unordered_5_lemma_1 : forall (r1 : refinement_list) (R1 : refinement),
    join_rr (find r1 R1) nil = find r1 R1.
Proof.
  intros r1 R1. revert R1. pattern r1. apply (by_size size_of_refinement_list). clear r1.
  intros r1 IH R1.
  destruct r1 as [ | R1' l1 r1'].
  { step (join_rr nil nil) by (find_case_1 R1).
    step nil by (join_rr_case_1 nil).
    step (find nil R1) by (find_case_1 R1).
    reflexivity. }
  { pose proof (IH r1' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R1 ⊃ R1')); intros [ | ] given_1.
    { step (join_rr (cons R1 l1 nil) nil) by (find_case_2 R1' l1 r1' R1 given_1).
      step (join_Rlr R1 l1 (join_rr nil nil)) by (join_rr_case_2 R1 l1 nil nil).
      step (cons R1 l1 (drop (join_rr nil nil) R1)) by (clause_2_of_join R1 l1 (join_rr nil nil)).
      step (cons R1 l1 (drop nil R1)) by (join_rr_case_1 nil).
      step (cons R1 l1 nil) by (drop_case_1 R1).
      step (find (cons R1' l1 r1') R1) by (find_case_2 R1' l1 r1' R1 given_1).
      reflexivity. }
    { step (join_rr (find r1' R1) nil) by (find_case_3 R1' l1 r1' R1 given_1).
      step (find r1' R1) by (IH_1 R1).
      step (find (cons R1' l1 r1') R1) by (find_case_3 R1' l1 r1' R1 given_1).
      reflexivity. } }
Qed.

(* skew-lattice-unordered/5: find(meet(r1, r2), R) = both(find(r1, R), find(r2, R))
   for r1 of one base type *)
Lemma skew_lattice_unordered_5 : forall (r1 r2 : refinement_list) (R : refinement),
    find (meet_rr r1 r2) R = both (find r1 R) (find r2 R).
Proof.
  intros r1 r2 R. revert r2 R. pattern r1. apply (by_size size_of_refinement_list). clear r1.
  intros r1 IH r2 R.
  destruct r1 as [ | R1 l1 r1'].
  { step (find nil R) by (meet_rr_case_1 r2).
    step nil by (find_case_1 R).
    step (both nil (find r2 R)) by (both_case_1 (find r2 R)).
    step (both (find nil R) (find r2 R)) by (find_case_1 R).
    reflexivity. }
  { pose proof (IH r1' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R ⊃ R1)); intros [ | ] given_1.
    { apply (by_cases (find r1' R)); intros [ | R' l r] given_2.
      { destruct r1' as [ | R1' l1' r1''].
        { assert (fact_2 : R ⊃ R = true).
          { step (R ⊃ R1) by (implies_equality R R1 given_1).
            step true by given_1.
            reflexivity. }
          step (find (join_rr (find r2 R1) (meet_rr nil r2)) R) by (meet_rr_case_2 R1 l1 nil r2).
          step (find (join_rr (find r2 R) (meet_rr nil r2)) R) by (implies_equality R R1 given_1).
          step (find (join_rr (find r2 R) nil) R) by (meet_rr_case_1 r2).
          step (find (find r2 R) R) by (skew_lattice_unordered_5_lemma_1 r2 R).
          step (find r2 R) by (skew_lattice_unordered_2 r2 R R fact_2).
          step (both (cons R l1 nil) (find r2 R)) by (both_case_2 R l1 nil (find r2 R)).
          step (both (find (cons R1 l1 nil) R) (find r2 R)) by (find_case_2 R1 l1 nil R given_1).
          reflexivity. }
        { pose proof (IH r1'' ltac:(cbn; lia)) as IH_2.
          apply (by_cases (R ⊃ R1')); intros [ | ] given_3.
          { assert (fact_2 : nil = cons R l1' (find (cons R1' l1' r1'') R)).
            { step (find (cons R1' l1' r1'') R) by given_2.
              step (cons R l1' nil) by (find_case_2 R1' l1' r1'' R given_3).
              step (cons R l1' (find (cons R1' l1' r1'') R)) by given_2.
              reflexivity. }
            discriminate fact_2. }
          { destruct r1'' as [ | R1'' l1'' r1'''].
            { assert (fact_3 : R ⊃ R = true).
              { step (R ⊃ R1) by (implies_equality R R1 given_1).
                step true by given_1.
                reflexivity. }
              step (find (join_rr (find r2 R1) (meet_rr (cons R1' l1' nil) r2)) R) by (meet_rr_case_2 R1 l1 (cons R1' l1' nil) r2).
              step (find (join_rr (find r2 R) (meet_rr (cons R1' l1' nil) r2)) R) by (implies_equality R R1 given_1).
              step (find (join_rr (find r2 R) (join_rr (find r2 R1') (meet_rr nil r2))) R) by (meet_rr_case_2 R1' l1' nil r2).
              step (find (join_rr (find r2 R) (join_rr (find r2 R1') nil)) R) by (meet_rr_case_1 r2).
              step (find (join_rr (find r2 R) (find r2 R1')) R) by (skew_lattice_unordered_5_lemma_1 r2 R1').
              step (either (find (find r2 R) R) (find (find r2 R1') R)) by (skew_lattice_unordered_4 (find r2 R) (find r2 R1') R).
              step (either (find (find r2 R) R) (find (join_rr (find r2 R1') nil) R)) by (skew_lattice_unordered_5_lemma_1 r2 R1').
              step (either (find (find r2 R) R) (find (join_rr (find r2 R1') (meet_rr nil r2)) R)) by (meet_rr_case_1 r2).
              step (either (find (find r2 R) R) (find (meet_rr (cons R1' l1' nil) r2) R)) by (meet_rr_case_2 R1' l1' nil r2).
              step (either (find (find r2 R) R) (both (find (cons R1' l1' nil) R) (find r2 R))) by (IH_1 r2 R).
              step (either (find (find r2 R) R) (both (find nil R) (find r2 R))) by (find_case_3 R1' l1' nil R given_3).
              step (either (find (find r2 R) R) (find (meet_rr nil r2) R)) by (IH_2 r2 R).
              step (either (find (find r2 R) R) (find nil R)) by (meet_rr_case_1 r2).
              step (find (join_rr (find r2 R) nil) R) by (skew_lattice_unordered_4 (find r2 R) nil R).
              step (find (find r2 R) R) by (skew_lattice_unordered_5_lemma_1 r2 R).
              step (find r2 R) by (skew_lattice_unordered_2 r2 R R fact_3).
              step (both (cons R l1 nil) (find r2 R)) by (both_case_2 R l1 nil (find r2 R)).
              step (both (find (cons R1 l1 (cons R1' l1' nil)) R) (find r2 R)) by (find_case_2 R1 l1 (cons R1' l1' nil) R given_1).
              reflexivity. }
            { pose proof (IH r1''' ltac:(cbn; lia)) as IH_3.
              apply (by_cases (R ⊃ R1'')); intros [ | ] given_4.
              { assert (fact_3 : nil = cons R l1'' (find (cons R1' l1' (cons R1'' l1'' r1''')) R)).
                { step (find (cons R1' l1' (cons R1'' l1'' r1''')) R) by given_2.
                  step (find (cons R1'' l1'' r1''') R) by (find_case_3 R1' l1' (cons R1'' l1'' r1''') R given_3).
                  step (cons R l1'' nil) by (find_case_2 R1'' l1'' r1''' R given_4).
                  step (cons R l1'' (find (cons R1' l1' (cons R1'' l1'' r1''')) R)) by given_2.
                  reflexivity. }
                discriminate fact_3. }
              { assert (fact_2 : R ⊃ R = true).
                { step (R ⊃ R1) by (implies_equality R R1 given_1).
                  step true by given_1.
                  reflexivity. }
                step (find (join_rr (find r2 R1) (meet_rr (cons R1' l1' (cons R1'' l1'' r1''')) r2)) R) by (meet_rr_case_2 R1 l1 (cons R1' l1' (cons R1'' l1'' r1''')) r2).
                step (find (join_rr (find r2 R) (meet_rr (cons R1' l1' (cons R1'' l1'' r1''')) r2)) R) by (implies_equality R R1 given_1).
                step (either (find (find r2 R) R) (find (meet_rr (cons R1' l1' (cons R1'' l1'' r1''')) r2) R)) by (skew_lattice_unordered_4 (find r2 R) (meet_rr (cons R1' l1' (cons R1'' l1'' r1''')) r2) R).
                step (either (find (find r2 R) R) (both (find (cons R1' l1' (cons R1'' l1'' r1''')) R) (find r2 R))) by (IH_1 r2 R).
                step (either (find (find r2 R) R) (both nil (find r2 R))) by given_2.
                step (either (find (find r2 R) R) nil) by (both_case_1 (find r2 R)).
                step (either (find (find r2 R) R) (find nil R)) by (find_case_1 R).
                step (find (join_rr (find r2 R) nil) R) by (skew_lattice_unordered_4 (find r2 R) nil R).
                step (find (find r2 R) R) by (skew_lattice_unordered_5_lemma_1 r2 R).
                step (find r2 R) by (skew_lattice_unordered_2 r2 R R fact_2).
                step (both (cons R l1 nil) (find r2 R)) by (both_case_2 R l1 nil (find r2 R)).
                step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) by (find_case_2 R1 l1 (cons R1' l1' (cons R1'' l1'' r1''')) R given_1).
                reflexivity. } } } } }
      { destruct r1' as [ | R1' l1' r1''].
        { assert (fact_1 : nil = cons R' l r).
          { step (find nil R) by (find_case_1 R).
            step (cons R' l r) by given_2.
            reflexivity. }
          discriminate fact_1. }
        { pose proof (IH r1'' ltac:(cbn; lia)) as IH_2.
          apply (by_cases (R ⊃ R1')); intros [ | ] given_3.
          { step (find (join_rr (find r2 R1) (meet_rr (cons R1' l1' r1'') r2)) R) by (meet_rr_case_2 R1 l1 (cons R1' l1' r1'') r2).
            step (find (join_rr (find r2 R) (meet_rr (cons R1' l1' r1'') r2)) R) by (implies_equality R R1 given_1).
            step (find (join_rr (join_rr (find r2 R) nil) (meet_rr (cons R1' l1' r1'') r2)) R) by (skew_lattice_unordered_5_lemma_1 r2 R).
            step (find (join_rr (join_rr (find r2 R) nil) (join_rr (find r2 R1') (meet_rr r1'' r2))) R) by (meet_rr_case_2 R1' l1' r1'' r2).
            step (find (join_rr (join_rr (find r2 R) nil) (join_rr (find r2 R) (meet_rr r1'' r2))) R) by (implies_equality R R1' given_3).
            step (find (join_rr (find r2 R) (join_rr nil (meet_rr r1'' r2))) R) by (coercion_regular_lemma_1 (find r2 R) nil (meet_rr r1'' r2)).
            step (find (join_rr (join_rr (find r2 R) nil) (meet_rr r1'' r2)) R) by (join_associative (find r2 R) nil (meet_rr r1'' r2)).
            step (find (join_rr (find r2 R) (meet_rr r1'' r2)) R) by (skew_lattice_unordered_5_lemma_1 r2 R).
            step (find (join_rr (find r2 R1') (meet_rr r1'' r2)) R) by (implies_equality R R1' given_3).
            step (find (meet_rr (cons R1' l1' r1'') r2) R) by (meet_rr_case_2 R1' l1' r1'' r2).
            step (both (find (cons R1' l1' r1'') R) (find r2 R)) by (IH_1 r2 R).
            step (both (cons R l1' nil) (find r2 R)) by (find_case_2 R1' l1' r1'' R given_3).
            step (find r2 R) by (both_case_2 R l1' nil (find r2 R)).
            step (both (cons R l1 nil) (find r2 R)) by (both_case_2 R l1 nil (find r2 R)).
            step (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find r2 R)) by (find_case_2 R1 l1 (cons R1' l1' r1'') R given_1).
            reflexivity. }
          { destruct r1'' as [ | R1'' l1'' r1'''].
            { assert (fact_2 : nil = cons R' l r).
              { step (find nil R) by (find_case_1 R).
                step (find (cons R1' l1' nil) R) by (find_case_3 R1' l1' nil R given_3).
                step (cons R' l r) by given_2.
                reflexivity. }
              discriminate fact_2. }
            { pose proof (IH r1''' ltac:(cbn; lia)) as IH_3.
              apply (by_cases (R ⊃ R1'')); intros [ | ] given_4.
              { step (find (join_rr (find r2 R1) (meet_rr (cons R1' l1' (cons R1'' l1'' r1''')) r2)) R) by (meet_rr_case_2 R1 l1 (cons R1' l1' (cons R1'' l1'' r1''')) r2).
                step (find (join_rr (find r2 R) (meet_rr (cons R1' l1' (cons R1'' l1'' r1''')) r2)) R) by (implies_equality R R1 given_1).
                step (either (find (find r2 R) R) (find (meet_rr (cons R1' l1' (cons R1'' l1'' r1''')) r2) R)) by (skew_lattice_unordered_4 (find r2 R) (meet_rr (cons R1' l1' (cons R1'' l1'' r1''')) r2) R).
                step (either (find (find r2 R) R) (both (find (cons R1' l1' (cons R1'' l1'' r1''')) R) (find r2 R))) by (IH_1 r2 R).
                step (either (find (find r2 R) R) (both (find (cons R1'' l1'' r1''') R) (find r2 R))) by (find_case_3 R1' l1' (cons R1'' l1'' r1''') R given_3).
                step (either (find (find r2 R) R) (find (meet_rr (cons R1'' l1'' r1''') r2) R)) by (IH_2 r2 R).
                step (find (join_rr (find r2 R) (meet_rr (cons R1'' l1'' r1''') r2)) R) by (skew_lattice_unordered_4 (find r2 R) (meet_rr (cons R1'' l1'' r1''') r2) R).
                step (find (join_rr (join_rr (find r2 R) nil) (meet_rr (cons R1'' l1'' r1''') r2)) R) by (skew_lattice_unordered_5_lemma_1 r2 R).
                step (find (join_rr (join_rr (find r2 R) nil) (join_rr (find r2 R1'') (meet_rr r1''' r2))) R) by (meet_rr_case_2 R1'' l1'' r1''' r2).
                step (find (join_rr (join_rr (find r2 R) nil) (join_rr (find r2 R) (meet_rr r1''' r2))) R) by (implies_equality R R1'' given_4).
                step (find (join_rr (find r2 R) (join_rr nil (meet_rr r1''' r2))) R) by (coercion_regular_lemma_1 (find r2 R) nil (meet_rr r1''' r2)).
                step (find (join_rr (join_rr (find r2 R) nil) (meet_rr r1''' r2)) R) by (join_associative (find r2 R) nil (meet_rr r1''' r2)).
                step (find (join_rr (find r2 R) (meet_rr r1''' r2)) R) by (skew_lattice_unordered_5_lemma_1 r2 R).
                step (find (join_rr (find r2 R1'') (meet_rr r1''' r2)) R) by (implies_equality R R1'' given_4).
                step (find (meet_rr (cons R1'' l1'' r1''') r2) R) by (meet_rr_case_2 R1'' l1'' r1''' r2).
                step (both (find (cons R1'' l1'' r1''') R) (find r2 R)) by (IH_2 r2 R).
                step (both (cons R l1'' nil) (find r2 R)) by (find_case_2 R1'' l1'' r1''' R given_4).
                step (find r2 R) by (both_case_2 R l1'' nil (find r2 R)).
                step (both (cons R l1 nil) (find r2 R)) by (both_case_2 R l1 nil (find r2 R)).
                step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) by (find_case_2 R1 l1 (cons R1' l1' (cons R1'' l1'' r1''')) R given_1).
                reflexivity. }
              { assert (fact_2 : R ⊃ R = true).
                { step (R ⊃ R1) by (implies_equality R R1 given_1).
                  step true by given_1.
                  reflexivity. }
                assert (fact_3 : join_rr (find r2 R) nil = find r2 R).
                { step (find r2 R) by (skew_lattice_unordered_5_lemma_1 r2 R).
                  reflexivity. }
                assert (fact_4 : join_rr nil nil = nil).
                { step nil by (join_rr_case_1 nil).
                  reflexivity. }
                step (find (join_rr (find r2 R1) (meet_rr (cons R1' l1' (cons R1'' l1'' r1''')) r2)) R) by (meet_rr_case_2 R1 l1 (cons R1' l1' (cons R1'' l1'' r1''')) r2).
                step (find (join_rr (find r2 R) (meet_rr (cons R1' l1' (cons R1'' l1'' r1''')) r2)) R) by (implies_equality R R1 given_1).
                step (either (find (find r2 R) R) (find (meet_rr (cons R1' l1' (cons R1'' l1'' r1''')) r2) R)) by (skew_lattice_unordered_4 (find r2 R) (meet_rr (cons R1' l1' (cons R1'' l1'' r1''')) r2) R).
                step (either (find (find r2 R) R) (both (find (cons R1' l1' (cons R1'' l1'' r1''')) R) (find r2 R))) by (IH_1 r2 R).
                step (either (find (find r2 R) R) (both (cons R' l r) (find r2 R))) by given_2.
                step (either (find (find r2 R) R) (find r2 R)) by (both_case_2 R' l r (find r2 R)).
                step (either (find (find r2 R) R) (find (find r2 R) R)) by (skew_lattice_unordered_2 r2 R R fact_2).
                step (find (join_rr (find r2 R) (find r2 R)) R) by (skew_lattice_unordered_4 (find r2 R) (find r2 R) R).
                step (find (join_rr (join_rr (find r2 R) nil) (find r2 R)) R) by (skew_lattice_unordered_5_lemma_1 r2 R).
                step (find (join_rr (find r2 R) nil) R) by (join_left_regular (find r2 R) nil fact_3 fact_4).
                step (find (find r2 R) R) by (skew_lattice_unordered_5_lemma_1 r2 R).
                step (find r2 R) by (skew_lattice_unordered_2 r2 R R fact_2).
                step (both (cons R l1 nil) (find r2 R)) by (both_case_2 R l1 nil (find r2 R)).
                step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) by (find_case_2 R1 l1 (cons R1' l1' (cons R1'' l1'' r1''')) R given_1).
                reflexivity. } } } } } }
    { assert (fact_2 : R1 ⊃ R = false).
      { step false by (implies_symmetry R R1 given_1).
        reflexivity. }
      step (find (join_rr (find r2 R1) (meet_rr r1' r2)) R) by (meet_rr_case_2 R1 l1 r1' r2).
      step (either (find (find r2 R1) R) (find (meet_rr r1' r2) R)) by (skew_lattice_unordered_4 (find r2 R1) (meet_rr r1' r2) R).
      step (either nil (find (meet_rr r1' r2) R)) by (skew_lattice_unordered_3 r2 R1 R fact_2).
      step (find (meet_rr r1' r2) R) by (either_case_1 (find (meet_rr r1' r2) R)).
      step (both (find r1' R) (find r2 R)) by (IH_1 r2 R).
      step (both (find (cons R1 l1 r1') R) (find r2 R)) by (find_case_3 R1 l1 r1' R given_1).
      reflexivity. } }
Qed.

(* skew-lattice-unordered/join-associative: find(join(join(r1, r2), r3), R) = find(join(r1,
   join(r2, r3)), R) when join(r1, nil) = r1 ∧ join(r2, nil) = r2 ∧ join(r3, nil) = r3
   for r1, r2, r3 of one base type *)
Lemma skew_lattice_unordered_join_associative : forall (r1 r2 r3 : refinement_list) (R : refinement),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr r3 nil = r3 ->
    find (join_rr (join_rr r1 r2) r3) R = find (join_rr r1 (join_rr r2 r3)) R.
Proof.
  intros r1 r2 r3 R given_1 given_2 given_3.
  step (find (join_rr r1 (join_rr r2 r3)) R) by (join_associative r1 r2 r3).
  reflexivity.
Qed.

(* skew-lattice-unordered/join-idempotent: find(join(r, r), R) = find(r, R) when join(r, nil) = r
   for r of one base type *)
Lemma skew_lattice_unordered_join_idempotent : forall (r : refinement_list) (R : refinement),
    join_rr r nil = r ->
    find (join_rr r r) R = find r R.
Proof.
  intros r R given_1.
  step (find r R) by (join_idempotent r given_1).
  reflexivity.
Qed.

(* skew-lattice-unordered/meet-associative: find(meet(meet(r1, r2), r3), R) = find(meet(r1,
   meet(r2, r3)), R) when join(r1, nil) = r1 ∧ join(r2, nil) = r2 ∧ join(r3, nil) = r3
   for r1 of one base type
   for r3 of one base type
   for r2 of one base type *)
Lemma skew_lattice_unordered_meet_associative : forall (r1 r2 r3 : refinement_list) (R : refinement),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr r3 nil = r3 ->
    find (meet_rr (meet_rr r1 r2) r3) R = find (meet_rr r1 (meet_rr r2 r3)) R.
Proof.
  intros r1 r2 r3 R given_1 given_2 given_3.
  apply (by_cases (find (meet_rr r1 r2) R)); intros [ | R' l r] given_4.
  { apply (by_cases (find r1 R)); intros [ | R' l r] given_5.
    { step (both (find (meet_rr r1 r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr r1 r2) r3 R).
      step (both nil (find r3 R)) by given_4.
      step nil by (both_case_1 (find r3 R)).
      step (both nil (find (meet_rr r2 r3) R)) by (both_case_1 (find (meet_rr r2 r3) R)).
      step (both (find r1 R) (find (meet_rr r2 r3) R)) by given_5.
      step (find (meet_rr r1 (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 r1 (meet_rr r2 r3) R).
      reflexivity. }
    { destruct r1 as [ | R1 l1 r1'].
      { step (find (meet_rr nil r3) R) by (meet_rr_case_1 r2).
        step (find nil R) by (meet_rr_case_1 r3).
        step (find (meet_rr nil (meet_rr r2 r3)) R) by (meet_rr_case_1 (meet_rr r2 r3)).
        reflexivity. }
      { apply (by_cases (R ⊃ R1)); intros [ | ] given_6.
        { step (both (find (meet_rr (cons R1 l1 r1') r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 r1') r2) r3 R).
          step (both (both (find (cons R1 l1 r1') R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 r1') r2 R).
          step (both (both (cons R l1 nil) (find r2 R)) (find r3 R)) by (find_case_2 R1 l1 r1' R given_6).
          step (both (find r2 R) (find r3 R)) by (both_case_2 R l1 nil (find r2 R)).
          step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
          step (both (cons R l1 nil) (find (meet_rr r2 r3) R)) by (both_case_2 R l1 nil (find (meet_rr r2 r3) R)).
          step (both (find (cons R1 l1 r1') R) (find (meet_rr r2 r3) R)) by (find_case_2 R1 l1 r1' R given_6).
          step (find (meet_rr (cons R1 l1 r1') (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 r1') (meet_rr r2 r3) R).
          reflexivity. }
        { destruct r1' as [ | R1' l1' r1''].
          { assert (fact_2 : nil = cons R' l r).
            { step (find nil R) by (find_case_1 R).
              step (find (cons R1 l1 nil) R) by (find_case_3 R1 l1 nil R given_6).
              step (cons R' l r) by given_5.
              reflexivity. }
            discriminate fact_2. }
          { apply (by_cases (R ⊃ R1')); intros [ | ] given_7.
            { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' r1'')) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' r1'')) r2) r3 R).
              step (both (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' r1'')) r2 R).
              step (both (both (find (cons R1' l1' r1'') R) (find r2 R)) (find r3 R)) by (find_case_3 R1 l1 (cons R1' l1' r1'') R given_6).
              step (both (both (cons R l1' nil) (find r2 R)) (find r3 R)) by (find_case_2 R1' l1' r1'' R given_7).
              step (both (find r2 R) (find r3 R)) by (both_case_2 R l1' nil (find r2 R)).
              step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
              step (both (cons R l1' nil) (find (meet_rr r2 r3) R)) by (both_case_2 R l1' nil (find (meet_rr r2 r3) R)).
              step (both (find (cons R1' l1' r1'') R) (find (meet_rr r2 r3) R)) by (find_case_2 R1' l1' r1'' R given_7).
              step (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find (meet_rr r2 r3) R)) by (find_case_3 R1 l1 (cons R1' l1' r1'') R given_6).
              step (find (meet_rr (cons R1 l1 (cons R1' l1' r1'')) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' r1'')) (meet_rr r2 r3) R).
              reflexivity. }
            { apply (by_cases (R1 ⊃ R1')); intros [ | ] given_8.
              { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' r1'')) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' r1'')) r2) r3 R).
                step (both (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' r1'')) r2 R).
                step (both (both (cons R' l r) (find r2 R)) (find r3 R)) by given_5.
                step (both (find r2 R) (find r3 R)) by (both_case_2 R' l r (find r2 R)).
                step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                step (both (cons R' l r) (find (meet_rr r2 r3) R)) by (both_case_2 R' l r (find (meet_rr r2 r3) R)).
                step (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find (meet_rr r2 r3) R)) by given_5.
                step (find (meet_rr (cons R1 l1 (cons R1' l1' r1'')) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' r1'')) (meet_rr r2 r3) R).
                reflexivity. }
              { destruct r1'' as [ | R1'' l1'' r1'''].
                { assert (fact_3 : nil = cons R' l r).
                  { step (find nil R) by (find_case_1 R).
                    step (find (cons R1' l1' nil) R) by (find_case_3 R1' l1' nil R given_7).
                    step (find (cons R1 l1 (cons R1' l1' nil)) R) by (find_case_3 R1 l1 (cons R1' l1' nil) R given_6).
                    step (cons R' l r) by given_5.
                    reflexivity. }
                  discriminate fact_3. }
                { apply (by_cases (R ⊃ R1'')); intros [ | ] given_9.
                  { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) r3 R).
                    step (both (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2 R).
                    step (both (both (find (cons R1' l1' (cons R1'' l1'' r1''')) R) (find r2 R)) (find r3 R)) by (find_case_3 R1 l1 (cons R1' l1' (cons R1'' l1'' r1''')) R given_6).
                    step (both (both (find (cons R1'' l1'' r1''') R) (find r2 R)) (find r3 R)) by (find_case_3 R1' l1' (cons R1'' l1'' r1''') R given_7).
                    step (both (both (cons R l1'' nil) (find r2 R)) (find r3 R)) by (find_case_2 R1'' l1'' r1''' R given_9).
                    step (both (find r2 R) (find r3 R)) by (both_case_2 R l1'' nil (find r2 R)).
                    step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                    step (both (cons R l1'' nil) (find (meet_rr r2 r3) R)) by (both_case_2 R l1'' nil (find (meet_rr r2 r3) R)).
                    step (both (find (cons R1'' l1'' r1''') R) (find (meet_rr r2 r3) R)) by (find_case_2 R1'' l1'' r1''' R given_9).
                    step (both (find (cons R1' l1' (cons R1'' l1'' r1''')) R) (find (meet_rr r2 r3) R)) by (find_case_3 R1' l1' (cons R1'' l1'' r1''') R given_7).
                    step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find (meet_rr r2 r3) R)) by (find_case_3 R1 l1 (cons R1' l1' (cons R1'' l1'' r1''')) R given_6).
                    step (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3) R).
                    reflexivity. }
                  { apply (by_cases (R1 ⊃ R1'')); intros [ | ] given_10.
                    { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) r3 R).
                      step (both (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2 R).
                      step (both (both (cons R' l r) (find r2 R)) (find r3 R)) by given_5.
                      step (both (find r2 R) (find r3 R)) by (both_case_2 R' l r (find r2 R)).
                      step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                      step (both (cons R' l r) (find (meet_rr r2 r3) R)) by (both_case_2 R' l r (find (meet_rr r2 r3) R)).
                      step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find (meet_rr r2 r3) R)) by given_5.
                      step (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3) R).
                      reflexivity. }
                    { apply (by_cases (R1' ⊃ R1'')); intros [ | ] given_11.
                      { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) r3 R).
                        step (both (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2 R).
                        step (both (both (cons R' l r) (find r2 R)) (find r3 R)) by given_5.
                        step (both (find r2 R) (find r3 R)) by (both_case_2 R' l r (find r2 R)).
                        step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                        step (both (cons R' l r) (find (meet_rr r2 r3) R)) by (both_case_2 R' l r (find (meet_rr r2 r3) R)).
                        step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find (meet_rr r2 r3) R)) by given_5.
                        step (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3) R).
                        reflexivity. }
                      { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) r3 R).
                        step (both (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2 R).
                        step (both (both (cons R' l r) (find r2 R)) (find r3 R)) by given_5.
                        step (both (find r2 R) (find r3 R)) by (both_case_2 R' l r (find r2 R)).
                        step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                        step (both (cons R' l r) (find (meet_rr r2 r3) R)) by (both_case_2 R' l r (find (meet_rr r2 r3) R)).
                        step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find (meet_rr r2 r3) R)) by given_5.
                        step (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3) R).
                        reflexivity. } } } } } } } } } } }
  { apply (by_cases (R ⊃ R')); intros [ | ] given_5.
    { apply (by_cases (find r1 R)); intros [ | R'' l' r'] given_6.
      { step (both (find (meet_rr r1 r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr r1 r2) r3 R).
        step (both (both (find r1 R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 r1 r2 R).
        step (both (both nil (find r2 R)) (find r3 R)) by given_6.
        step (both nil (find r3 R)) by (both_case_1 (find r2 R)).
        step nil by (both_case_1 (find r3 R)).
        step (both nil (find (meet_rr r2 r3) R)) by (both_case_1 (find (meet_rr r2 r3) R)).
        step (both (find r1 R) (find (meet_rr r2 r3) R)) by given_6.
        step (find (meet_rr r1 (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 r1 (meet_rr r2 r3) R).
        reflexivity. }
      { destruct r1 as [ | R1 l1 r1'].
        { step (find (meet_rr nil r3) R) by (meet_rr_case_1 r2).
          step (find nil R) by (meet_rr_case_1 r3).
          step (find (meet_rr nil (meet_rr r2 r3)) R) by (meet_rr_case_1 (meet_rr r2 r3)).
          reflexivity. }
        { apply (by_cases (R ⊃ R1)); intros [ | ] given_7.
          { step (both (find (meet_rr (cons R1 l1 r1') r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 r1') r2) r3 R).
            step (both (both (find (cons R1 l1 r1') R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 r1') r2 R).
            step (both (both (cons R l1 nil) (find r2 R)) (find r3 R)) by (find_case_2 R1 l1 r1' R given_7).
            step (both (find r2 R) (find r3 R)) by (both_case_2 R l1 nil (find r2 R)).
            step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
            step (both (cons R l1 nil) (find (meet_rr r2 r3) R)) by (both_case_2 R l1 nil (find (meet_rr r2 r3) R)).
            step (both (find (cons R1 l1 r1') R) (find (meet_rr r2 r3) R)) by (find_case_2 R1 l1 r1' R given_7).
            step (find (meet_rr (cons R1 l1 r1') (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 r1') (meet_rr r2 r3) R).
            reflexivity. }
          { destruct r1' as [ | R1' l1' r1''].
            { assert (fact_2 : nil = cons R'' l' r').
              { step (find nil R) by (find_case_1 R).
                step (find (cons R1 l1 nil) R) by (find_case_3 R1 l1 nil R given_7).
                step (cons R'' l' r') by given_6.
                reflexivity. }
              discriminate fact_2. }
            { apply (by_cases (R ⊃ R1')); intros [ | ] given_8.
              { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' r1'')) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' r1'')) r2) r3 R).
                step (both (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' r1'')) r2 R).
                step (both (both (find (cons R1' l1' r1'') R) (find r2 R)) (find r3 R)) by (find_case_3 R1 l1 (cons R1' l1' r1'') R given_7).
                step (both (both (cons R l1' nil) (find r2 R)) (find r3 R)) by (find_case_2 R1' l1' r1'' R given_8).
                step (both (find r2 R) (find r3 R)) by (both_case_2 R l1' nil (find r2 R)).
                step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                step (both (cons R l1' nil) (find (meet_rr r2 r3) R)) by (both_case_2 R l1' nil (find (meet_rr r2 r3) R)).
                step (both (find (cons R1' l1' r1'') R) (find (meet_rr r2 r3) R)) by (find_case_2 R1' l1' r1'' R given_8).
                step (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find (meet_rr r2 r3) R)) by (find_case_3 R1 l1 (cons R1' l1' r1'') R given_7).
                step (find (meet_rr (cons R1 l1 (cons R1' l1' r1'')) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' r1'')) (meet_rr r2 r3) R).
                reflexivity. }
              { apply (by_cases (R1 ⊃ R1')); intros [ | ] given_9.
                { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' r1'')) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' r1'')) r2) r3 R).
                  step (both (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' r1'')) r2 R).
                  step (both (both (cons R'' l' r') (find r2 R)) (find r3 R)) by given_6.
                  step (both (find r2 R) (find r3 R)) by (both_case_2 R'' l' r' (find r2 R)).
                  step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                  step (both (cons R'' l' r') (find (meet_rr r2 r3) R)) by (both_case_2 R'' l' r' (find (meet_rr r2 r3) R)).
                  step (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find (meet_rr r2 r3) R)) by given_6.
                  step (find (meet_rr (cons R1 l1 (cons R1' l1' r1'')) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' r1'')) (meet_rr r2 r3) R).
                  reflexivity. }
                { destruct r1'' as [ | R1'' l1'' r1'''].
                  { assert (fact_3 : nil = cons R'' l' r').
                    { step (find nil R) by (find_case_1 R).
                      step (find (cons R1' l1' nil) R) by (find_case_3 R1' l1' nil R given_8).
                      step (find (cons R1 l1 (cons R1' l1' nil)) R) by (find_case_3 R1 l1 (cons R1' l1' nil) R given_7).
                      step (cons R'' l' r') by given_6.
                      reflexivity. }
                    discriminate fact_3. }
                  { apply (by_cases (R ⊃ R1'')); intros [ | ] given_10.
                    { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) r3 R).
                      step (both (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2 R).
                      step (both (both (find (cons R1' l1' (cons R1'' l1'' r1''')) R) (find r2 R)) (find r3 R)) by (find_case_3 R1 l1 (cons R1' l1' (cons R1'' l1'' r1''')) R given_7).
                      step (both (both (find (cons R1'' l1'' r1''') R) (find r2 R)) (find r3 R)) by (find_case_3 R1' l1' (cons R1'' l1'' r1''') R given_8).
                      step (both (both (cons R l1'' nil) (find r2 R)) (find r3 R)) by (find_case_2 R1'' l1'' r1''' R given_10).
                      step (both (find r2 R) (find r3 R)) by (both_case_2 R l1'' nil (find r2 R)).
                      step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                      step (both (cons R l1'' nil) (find (meet_rr r2 r3) R)) by (both_case_2 R l1'' nil (find (meet_rr r2 r3) R)).
                      step (both (find (cons R1'' l1'' r1''') R) (find (meet_rr r2 r3) R)) by (find_case_2 R1'' l1'' r1''' R given_10).
                      step (both (find (cons R1' l1' (cons R1'' l1'' r1''')) R) (find (meet_rr r2 r3) R)) by (find_case_3 R1' l1' (cons R1'' l1'' r1''') R given_8).
                      step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find (meet_rr r2 r3) R)) by (find_case_3 R1 l1 (cons R1' l1' (cons R1'' l1'' r1''')) R given_7).
                      step (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3) R).
                      reflexivity. }
                    { apply (by_cases (R1 ⊃ R1'')); intros [ | ] given_11.
                      { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) r3 R).
                        step (both (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2 R).
                        step (both (both (cons R'' l' r') (find r2 R)) (find r3 R)) by given_6.
                        step (both (find r2 R) (find r3 R)) by (both_case_2 R'' l' r' (find r2 R)).
                        step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                        step (both (cons R'' l' r') (find (meet_rr r2 r3) R)) by (both_case_2 R'' l' r' (find (meet_rr r2 r3) R)).
                        step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find (meet_rr r2 r3) R)) by given_6.
                        step (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3) R).
                        reflexivity. }
                      { apply (by_cases (R1' ⊃ R1'')); intros [ | ] given_12.
                        { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) r3 R).
                          step (both (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2 R).
                          step (both (both (cons R'' l' r') (find r2 R)) (find r3 R)) by given_6.
                          step (both (find r2 R) (find r3 R)) by (both_case_2 R'' l' r' (find r2 R)).
                          step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                          step (both (cons R'' l' r') (find (meet_rr r2 r3) R)) by (both_case_2 R'' l' r' (find (meet_rr r2 r3) R)).
                          step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find (meet_rr r2 r3) R)) by given_6.
                          step (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3) R).
                          reflexivity. }
                        { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) r3 R).
                          step (both (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2 R).
                          step (both (both (cons R'' l' r') (find r2 R)) (find r3 R)) by given_6.
                          step (both (find r2 R) (find r3 R)) by (both_case_2 R'' l' r' (find r2 R)).
                          step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                          step (both (cons R'' l' r') (find (meet_rr r2 r3) R)) by (both_case_2 R'' l' r' (find (meet_rr r2 r3) R)).
                          step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find (meet_rr r2 r3) R)) by given_6.
                          step (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3) R).
                          reflexivity. } } } } } } } } } } }
    { apply (by_cases (find r1 R)); intros [ | R'' l' r'] given_6.
      { step (both (find (meet_rr r1 r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr r1 r2) r3 R).
        step (both (both (find r1 R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 r1 r2 R).
        step (both (both nil (find r2 R)) (find r3 R)) by given_6.
        step (both nil (find r3 R)) by (both_case_1 (find r2 R)).
        step nil by (both_case_1 (find r3 R)).
        step (both nil (find (meet_rr r2 r3) R)) by (both_case_1 (find (meet_rr r2 r3) R)).
        step (both (find r1 R) (find (meet_rr r2 r3) R)) by given_6.
        step (find (meet_rr r1 (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 r1 (meet_rr r2 r3) R).
        reflexivity. }
      { destruct r1 as [ | R1 l1 r1'].
        { step (find (meet_rr nil r3) R) by (meet_rr_case_1 r2).
          step (find nil R) by (meet_rr_case_1 r3).
          step (find (meet_rr nil (meet_rr r2 r3)) R) by (meet_rr_case_1 (meet_rr r2 r3)).
          reflexivity. }
        { apply (by_cases (R ⊃ R1)); intros [ | ] given_7.
          { step (both (find (meet_rr (cons R1 l1 r1') r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 r1') r2) r3 R).
            step (both (both (find (cons R1 l1 r1') R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 r1') r2 R).
            step (both (both (cons R l1 nil) (find r2 R)) (find r3 R)) by (find_case_2 R1 l1 r1' R given_7).
            step (both (find r2 R) (find r3 R)) by (both_case_2 R l1 nil (find r2 R)).
            step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
            step (both (cons R l1 nil) (find (meet_rr r2 r3) R)) by (both_case_2 R l1 nil (find (meet_rr r2 r3) R)).
            step (both (find (cons R1 l1 r1') R) (find (meet_rr r2 r3) R)) by (find_case_2 R1 l1 r1' R given_7).
            step (find (meet_rr (cons R1 l1 r1') (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 r1') (meet_rr r2 r3) R).
            reflexivity. }
          { destruct r1' as [ | R1' l1' r1''].
            { assert (fact_2 : nil = cons R'' l' r').
              { step (find nil R) by (find_case_1 R).
                step (find (cons R1 l1 nil) R) by (find_case_3 R1 l1 nil R given_7).
                step (cons R'' l' r') by given_6.
                reflexivity. }
              discriminate fact_2. }
            { apply (by_cases (R ⊃ R1')); intros [ | ] given_8.
              { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' r1'')) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' r1'')) r2) r3 R).
                step (both (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' r1'')) r2 R).
                step (both (both (find (cons R1' l1' r1'') R) (find r2 R)) (find r3 R)) by (find_case_3 R1 l1 (cons R1' l1' r1'') R given_7).
                step (both (both (cons R l1' nil) (find r2 R)) (find r3 R)) by (find_case_2 R1' l1' r1'' R given_8).
                step (both (find r2 R) (find r3 R)) by (both_case_2 R l1' nil (find r2 R)).
                step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                step (both (cons R l1' nil) (find (meet_rr r2 r3) R)) by (both_case_2 R l1' nil (find (meet_rr r2 r3) R)).
                step (both (find (cons R1' l1' r1'') R) (find (meet_rr r2 r3) R)) by (find_case_2 R1' l1' r1'' R given_8).
                step (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find (meet_rr r2 r3) R)) by (find_case_3 R1 l1 (cons R1' l1' r1'') R given_7).
                step (find (meet_rr (cons R1 l1 (cons R1' l1' r1'')) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' r1'')) (meet_rr r2 r3) R).
                reflexivity. }
              { apply (by_cases (R1 ⊃ R1')); intros [ | ] given_9.
                { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' r1'')) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' r1'')) r2) r3 R).
                  step (both (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' r1'')) r2 R).
                  step (both (both (cons R'' l' r') (find r2 R)) (find r3 R)) by given_6.
                  step (both (find r2 R) (find r3 R)) by (both_case_2 R'' l' r' (find r2 R)).
                  step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                  step (both (cons R'' l' r') (find (meet_rr r2 r3) R)) by (both_case_2 R'' l' r' (find (meet_rr r2 r3) R)).
                  step (both (find (cons R1 l1 (cons R1' l1' r1'')) R) (find (meet_rr r2 r3) R)) by given_6.
                  step (find (meet_rr (cons R1 l1 (cons R1' l1' r1'')) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' r1'')) (meet_rr r2 r3) R).
                  reflexivity. }
                { destruct r1'' as [ | R1'' l1'' r1'''].
                  { assert (fact_3 : nil = cons R'' l' r').
                    { step (find nil R) by (find_case_1 R).
                      step (find (cons R1' l1' nil) R) by (find_case_3 R1' l1' nil R given_8).
                      step (find (cons R1 l1 (cons R1' l1' nil)) R) by (find_case_3 R1 l1 (cons R1' l1' nil) R given_7).
                      step (cons R'' l' r') by given_6.
                      reflexivity. }
                    discriminate fact_3. }
                  { apply (by_cases (R ⊃ R1'')); intros [ | ] given_10.
                    { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) r3 R).
                      step (both (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2 R).
                      step (both (both (find (cons R1' l1' (cons R1'' l1'' r1''')) R) (find r2 R)) (find r3 R)) by (find_case_3 R1 l1 (cons R1' l1' (cons R1'' l1'' r1''')) R given_7).
                      step (both (both (find (cons R1'' l1'' r1''') R) (find r2 R)) (find r3 R)) by (find_case_3 R1' l1' (cons R1'' l1'' r1''') R given_8).
                      step (both (both (cons R l1'' nil) (find r2 R)) (find r3 R)) by (find_case_2 R1'' l1'' r1''' R given_10).
                      step (both (find r2 R) (find r3 R)) by (both_case_2 R l1'' nil (find r2 R)).
                      step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                      step (both (cons R l1'' nil) (find (meet_rr r2 r3) R)) by (both_case_2 R l1'' nil (find (meet_rr r2 r3) R)).
                      step (both (find (cons R1'' l1'' r1''') R) (find (meet_rr r2 r3) R)) by (find_case_2 R1'' l1'' r1''' R given_10).
                      step (both (find (cons R1' l1' (cons R1'' l1'' r1''')) R) (find (meet_rr r2 r3) R)) by (find_case_3 R1' l1' (cons R1'' l1'' r1''') R given_8).
                      step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find (meet_rr r2 r3) R)) by (find_case_3 R1 l1 (cons R1' l1' (cons R1'' l1'' r1''')) R given_7).
                      step (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3) R).
                      reflexivity. }
                    { apply (by_cases (R1 ⊃ R1'')); intros [ | ] given_11.
                      { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) r3 R).
                        step (both (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2 R).
                        step (both (both (cons R'' l' r') (find r2 R)) (find r3 R)) by given_6.
                        step (both (find r2 R) (find r3 R)) by (both_case_2 R'' l' r' (find r2 R)).
                        step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                        step (both (cons R'' l' r') (find (meet_rr r2 r3) R)) by (both_case_2 R'' l' r' (find (meet_rr r2 r3) R)).
                        step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find (meet_rr r2 r3) R)) by given_6.
                        step (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3) R).
                        reflexivity. }
                      { apply (by_cases (R1' ⊃ R1'')); intros [ | ] given_12.
                        { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) r3 R).
                          step (both (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2 R).
                          step (both (both (cons R'' l' r') (find r2 R)) (find r3 R)) by given_6.
                          step (both (find r2 R) (find r3 R)) by (both_case_2 R'' l' r' (find r2 R)).
                          step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                          step (both (cons R'' l' r') (find (meet_rr r2 r3) R)) by (both_case_2 R'' l' r' (find (meet_rr r2 r3) R)).
                          step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find (meet_rr r2 r3) R)) by given_6.
                          step (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3) R).
                          reflexivity. }
                        { step (both (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) R) (find r3 R)) by (skew_lattice_unordered_5 (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2) r3 R).
                          step (both (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find r2 R)) (find r3 R)) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) r2 R).
                          step (both (both (cons R'' l' r') (find r2 R)) (find r3 R)) by given_6.
                          step (both (find r2 R) (find r3 R)) by (both_case_2 R'' l' r' (find r2 R)).
                          step (find (meet_rr r2 r3) R) by (skew_lattice_unordered_5 r2 r3 R).
                          step (both (cons R'' l' r') (find (meet_rr r2 r3) R)) by (both_case_2 R'' l' r' (find (meet_rr r2 r3) R)).
                          step (both (find (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) R) (find (meet_rr r2 r3) R)) by given_6.
                          step (find (meet_rr (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3)) R) by (skew_lattice_unordered_5 (cons R1 l1 (cons R1' l1' (cons R1'' l1'' r1'''))) (meet_rr r2 r3) R).
                          reflexivity. } } } } } } } } } } } }
Qed.

(* skew-lattice-unordered/meet-idempotent: find(meet(r, r), R) = find(r, R) when join(r, nil) = r
   for r of one base type *)
Lemma skew_lattice_unordered_meet_idempotent : forall (r : refinement_list) (R : refinement),
    join_rr r nil = r ->
    find (meet_rr r r) R = find r R.
Proof.
  intros r R given_1.
  apply (by_cases (find r R)); intros [ | R' l r'] given_2.
  { step (both (find r R) (find r R)) by (skew_lattice_unordered_5 r r R).
    step (both nil (find r R)) by given_2.
    step nil by (both_case_1 (find r R)).
    step (find r R) by given_2.
    reflexivity. }
  { step (both (find r R) (find r R)) by (skew_lattice_unordered_5 r r R).
    step (both (cons R' l r') (find r R)) by given_2.
    step (find r R) by (both_case_2 R' l r' (find r R)).
    reflexivity. }
Qed.

(* skew-lattice-unordered/meet-absorbs-left: find(meet(r1, join(r1, r2)), R) = find(r1, R) when
   join(r1, nil) = r1 ∧ join(r2, nil) = r2
   for r1, r2 of one base type *)
Lemma skew_lattice_unordered_meet_absorbs_left : forall (r1 r2 : refinement_list) (R : refinement),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    find (meet_rr r1 (join_rr r1 r2)) R = find r1 R.
Proof.
  intros r1 r2 R. revert r2 R. pattern r1. apply (by_size size_of_refinement_list). clear r1.
  intros r1 IH r2 R given_1 given_2.
  destruct r1 as [ | R1 l1 r1'].
  { step (find nil R) by (meet_rr_case_1 (join_rr nil r2)).
    reflexivity. }
  { pose proof (IH r1' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R ⊃ R1)); intros [ | ] given_3.
    { assert (fact_2 : R1 ⊃ R = true).
      { step (R ⊃ R) by (implies_equality R R1 given_3).
        step (R ⊃ R1) by (implies_equality R R1 given_3).
        step true by given_3.
        reflexivity. }
      assert (fact_3 : R ⊃ R = true).
      { step (R ⊃ R1) by (implies_equality R R1 given_3).
        step true by given_3.
        reflexivity. }
      step (find (join_rr (find (join_rr (cons R1 l1 r1') r2) R1) (meet_rr r1' (join_rr (cons R1 l1 r1') r2))) R) by (meet_rr_case_2 R1 l1 r1' (join_rr (cons R1 l1 r1') r2)).
      step (find (join_rr (find (join_Rlr R1 l1 (join_rr r1' r2)) R1) (meet_rr r1' (join_rr (cons R1 l1 r1') r2))) R) by (join_rr_case_2 R1 l1 r1' r2).
      step (find (join_rr (find (join_Rlr R l1 (join_rr r1' r2)) R1) (meet_rr r1' (join_rr (cons R1 l1 r1') r2))) R) by (implies_equality R R1 given_3).
      step (find (join_rr (find (cons R l1 (drop (join_rr r1' r2) R)) R1) (meet_rr r1' (join_rr (cons R1 l1 r1') r2))) R) by (clause_2_of_join R l1 (join_rr r1' r2)).
      step (find (join_rr (cons R1 l1 nil) (meet_rr r1' (join_rr (cons R1 l1 r1') r2))) R) by (find_case_2 R l1 (drop (join_rr r1' r2) R) R1 fact_2).
      step (find (join_rr (cons R l1 nil) (meet_rr r1' (join_rr (cons R1 l1 r1') r2))) R) by (implies_equality R R1 given_3).
      step (find (join_Rlr R l1 (join_rr nil (meet_rr r1' (join_rr (cons R1 l1 r1') r2)))) R) by (join_rr_case_2 R l1 nil (meet_rr r1' (join_rr (cons R1 l1 r1') r2))).
      step (find (cons R l1 (drop (join_rr nil (meet_rr r1' (join_rr (cons R1 l1 r1') r2))) R)) R) by (clause_2_of_join R l1 (join_rr nil (meet_rr r1' (join_rr (cons R1 l1 r1') r2)))).
      step (cons R l1 nil) by (find_case_2 R l1 (drop (join_rr nil (meet_rr r1' (join_rr (cons R1 l1 r1') r2))) R) R fact_3).
      step (find (cons R1 l1 r1') R) by (find_case_2 R1 l1 r1' R given_3).
      reflexivity. }
    { assert (fact_3 : cons R1 l1 r1' = cons R1 l1 (drop (join_rr r1' nil) R1)).
      { step (join_rr (cons R1 l1 r1') nil) by given_1.
        step (join_Rlr R1 l1 (join_rr r1' nil)) by (join_rr_case_2 R1 l1 r1' nil).
        step (cons R1 l1 (drop (join_rr r1' nil) R1)) by (clause_2_of_join R1 l1 (join_rr r1' nil)).
        reflexivity. }
      assert (fact_4 : R1 ⊃ R1 = true).
      { step true by (implies_reflexivity R1).
        reflexivity. }
      assert (fact_5 : join_rr r1' nil = r1').
      { step (join_rr (drop (join_rr r1' nil) R1) nil) by fact_3.
        step (join_rr (drop (drop (join_rr r1' nil) R1) R1) nil) by (drop_idempotent (join_rr r1' nil) R1).
        step (join_rr (drop r1' R1) nil) by fact_3.
        step (join_rr (drop r1' R1) (drop nil R1)) by (drop_case_1 R1).
        step (drop (join_rr r1' nil) R1) by (drop_distributes r1' nil R1).
        step r1' by fact_3.
        reflexivity. }
      assert (fact_6 : join_rr nil nil = nil).
      { step nil by (join_rr_case_1 nil).
        reflexivity. }
      assert (fact_7 : join_rr (drop r2 R1) nil = drop r2 R1).
      { step (join_rr (drop r2 R1) (drop nil R1)) by (drop_case_1 R1).
        step (drop (join_rr r2 nil) R1) by (drop_distributes r2 nil R1).
        step (drop r2 R1) by given_2.
        reflexivity. }
      step (both (find (cons R1 l1 r1') R) (find (join_rr (cons R1 l1 r1') r2) R)) by (skew_lattice_unordered_5 (cons R1 l1 r1') (join_rr (cons R1 l1 r1') r2) R).
      step (both (find (join_rr (cons R1 l1 r1') (cons R1 l1 r1')) R) (find (join_rr (cons R1 l1 r1') r2) R)) by (skew_lattice_unordered_join_idempotent (cons R1 l1 r1') R given_1).
      step (both (find (join_Rlr R1 l1 (join_rr r1' (cons R1 l1 r1'))) R) (find (join_rr (cons R1 l1 r1') r2) R)) by (join_rr_case_2 R1 l1 r1' (cons R1 l1 r1')).
      step (both (find (cons R1 l1 (drop (join_rr r1' (cons R1 l1 r1')) R1)) R) (find (join_rr (cons R1 l1 r1') r2) R)) by (clause_2_of_join R1 l1 (join_rr r1' (cons R1 l1 r1'))).
      step (both (find (drop (join_rr r1' (cons R1 l1 r1')) R1) R) (find (join_rr (cons R1 l1 r1') r2) R)) by (find_case_3 R1 l1 (drop (join_rr r1' (cons R1 l1 r1')) R1) R given_3).
      step (both (find (drop (join_rr r1' (cons R1 l1 r1')) R1) R) (find (join_Rlr R1 l1 (join_rr r1' r2)) R)) by (join_rr_case_2 R1 l1 r1' r2).
      step (both (find (drop (join_rr r1' (cons R1 l1 r1')) R1) R) (find (cons R1 l1 (drop (join_rr r1' r2) R1)) R)) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
      step (both (find (drop (join_rr r1' (cons R1 l1 r1')) R1) R) (find (drop (join_rr r1' r2) R1) R)) by (find_case_3 R1 l1 (drop (join_rr r1' r2) R1) R given_3).
      step (find (meet_rr (drop (join_rr r1' (cons R1 l1 r1')) R1) (drop (join_rr r1' r2) R1)) R) by (skew_lattice_unordered_5 (drop (join_rr r1' (cons R1 l1 r1')) R1) (drop (join_rr r1' r2) R1) R).
      step (find (meet_rr (join_rr (drop r1' R1) (drop (cons R1 l1 r1') R1)) (drop (join_rr r1' r2) R1)) R) by (drop_distributes r1' (cons R1 l1 r1') R1).
      step (find (meet_rr (join_rr (drop (drop (join_rr r1' nil) R1) R1) (drop (cons R1 l1 r1') R1)) (drop (join_rr r1' r2) R1)) R) by fact_3.
      step (find (meet_rr (join_rr (drop (join_rr r1' nil) R1) (drop (cons R1 l1 r1') R1)) (drop (join_rr r1' r2) R1)) R) by (drop_idempotent (join_rr r1' nil) R1).
      step (find (meet_rr (join_rr r1' (drop (cons R1 l1 r1') R1)) (drop (join_rr r1' r2) R1)) R) by fact_3.
      step (find (meet_rr (join_rr r1' (drop r1' R1)) (drop (join_rr r1' r2) R1)) R) by (drop_case_2 R1 l1 r1' R1 fact_4).
      step (find (meet_rr (join_rr r1' (drop (drop (join_rr r1' nil) R1) R1)) (drop (join_rr r1' r2) R1)) R) by fact_3.
      step (find (meet_rr (join_rr r1' (drop (join_rr r1' nil) R1)) (drop (join_rr r1' r2) R1)) R) by (drop_idempotent (join_rr r1' nil) R1).
      step (find (meet_rr (join_rr r1' r1') (drop (join_rr r1' r2) R1)) R) by fact_3.
      step (find (meet_rr (join_rr (drop (join_rr r1' nil) R1) r1') (drop (join_rr r1' r2) R1)) R) by fact_3.
      step (find (meet_rr (join_rr (join_rr (drop r1' R1) (drop nil R1)) r1') (drop (join_rr r1' r2) R1)) R) by (drop_distributes r1' nil R1).
      step (find (meet_rr (join_rr (join_rr (drop (drop (join_rr r1' nil) R1) R1) (drop nil R1)) r1') (drop (join_rr r1' r2) R1)) R) by fact_3.
      step (find (meet_rr (join_rr (join_rr (drop (join_rr r1' nil) R1) (drop nil R1)) r1') (drop (join_rr r1' r2) R1)) R) by (drop_idempotent (join_rr r1' nil) R1).
      step (find (meet_rr (join_rr (join_rr r1' (drop nil R1)) r1') (drop (join_rr r1' r2) R1)) R) by fact_3.
      step (find (meet_rr (join_rr (join_rr r1' nil) r1') (drop (join_rr r1' r2) R1)) R) by (drop_case_1 R1).
      step (find (meet_rr (join_rr r1' nil) (drop (join_rr r1' r2) R1)) R) by (join_left_regular r1' nil fact_5 fact_6).
      step (find (meet_rr (join_rr (drop (join_rr r1' nil) R1) nil) (drop (join_rr r1' r2) R1)) R) by fact_3.
      step (find (meet_rr (join_rr (drop (drop (join_rr r1' nil) R1) R1) nil) (drop (join_rr r1' r2) R1)) R) by (drop_idempotent (join_rr r1' nil) R1).
      step (find (meet_rr (join_rr (drop r1' R1) nil) (drop (join_rr r1' r2) R1)) R) by fact_3.
      step (find (meet_rr (join_rr (drop r1' R1) (drop nil R1)) (drop (join_rr r1' r2) R1)) R) by (drop_case_1 R1).
      step (find (meet_rr (drop (join_rr r1' nil) R1) (drop (join_rr r1' r2) R1)) R) by (drop_distributes r1' nil R1).
      step (find (meet_rr r1' (drop (join_rr r1' r2) R1)) R) by fact_3.
      step (find (meet_rr r1' (join_rr (drop r1' R1) (drop r2 R1))) R) by (drop_distributes r1' r2 R1).
      step (find (meet_rr r1' (join_rr (drop (drop (join_rr r1' nil) R1) R1) (drop r2 R1))) R) by fact_3.
      step (find (meet_rr r1' (join_rr (drop (join_rr r1' nil) R1) (drop r2 R1))) R) by (drop_idempotent (join_rr r1' nil) R1).
      step (find (meet_rr r1' (join_rr r1' (drop r2 R1))) R) by fact_3.
      step (find r1' R) by (IH_1 (drop r2 R1) R fact_5 fact_7).
      step (find (cons R1 l1 r1') R) by (find_case_3 R1 l1 r1' R given_3).
      reflexivity. } }
Qed.

(* skew-lattice-unordered/join-absorbs-left: find(join(r1, meet(r1, r2)), R) = find(r1, R) when
   join(r1, nil) = r1 ∧ join(r2, nil) = r2
   for r1 of one base type
   for r2 of one base type *)
Lemma skew_lattice_unordered_join_absorbs_left : forall (r1 r2 : refinement_list) (R : refinement),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    find (join_rr r1 (meet_rr r1 r2)) R = find r1 R.
Proof.
  intros r1 r2 R. revert r2 R. pattern r1. apply (by_size size_of_refinement_list). clear r1.
  intros r1 IH r2 R given_1 given_2.
  destruct r1 as [ | R1 l1 r1'].
  { step (find (meet_rr nil r2) R) by (join_rr_case_1 (meet_rr nil r2)).
    step (find nil R) by (meet_rr_case_1 r2).
    reflexivity. }
  { pose proof (IH r1' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R ⊃ R1)); intros [ | ] given_3.
    { assert (fact_2 : R ⊃ R = true).
      { step (R ⊃ R1) by (implies_equality R R1 given_3).
        step true by given_3.
        reflexivity. }
      step (find (join_Rlr R1 l1 (join_rr r1' (meet_rr (cons R1 l1 r1') r2))) R) by (join_rr_case_2 R1 l1 r1' (meet_rr (cons R1 l1 r1') r2)).
      step (find (join_Rlr R l1 (join_rr r1' (meet_rr (cons R1 l1 r1') r2))) R) by (implies_equality R R1 given_3).
      step (find (cons R l1 (drop (join_rr r1' (meet_rr (cons R1 l1 r1') r2)) R)) R) by (clause_2_of_join R l1 (join_rr r1' (meet_rr (cons R1 l1 r1') r2))).
      step (cons R l1 nil) by (find_case_2 R l1 (drop (join_rr r1' (meet_rr (cons R1 l1 r1') r2)) R) R fact_2).
      step (find (cons R1 l1 r1') R) by (find_case_2 R1 l1 r1' R given_3).
      reflexivity. }
    { assert (fact_2 : R1 ⊃ R = false).
      { step false by (implies_symmetry R R1 given_3).
        reflexivity. }
      assert (fact_3 : cons R1 l1 r1' = cons R1 l1 (drop (join_rr r1' nil) R1)).
      { step (join_rr (cons R1 l1 r1') nil) by given_1.
        step (join_Rlr R1 l1 (join_rr r1' nil)) by (join_rr_case_2 R1 l1 r1' nil).
        step (cons R1 l1 (drop (join_rr r1' nil) R1)) by (clause_2_of_join R1 l1 (join_rr r1' nil)).
        reflexivity. }
      assert (fact_4 : join_rr r1' nil = r1').
      { step (join_rr (drop (join_rr r1' nil) R1) nil) by fact_3.
        step (join_rr (drop (drop (join_rr r1' nil) R1) R1) nil) by (drop_idempotent (join_rr r1' nil) R1).
        step (join_rr (drop r1' R1) nil) by fact_3.
        step (join_rr (drop r1' R1) (drop nil R1)) by (drop_case_1 R1).
        step (drop (join_rr r1' nil) R1) by (drop_distributes r1' nil R1).
        step r1' by fact_3.
        reflexivity. }
      step (either (find (cons R1 l1 r1') R) (find (meet_rr (cons R1 l1 r1') r2) R)) by (skew_lattice_unordered_4 (cons R1 l1 r1') (meet_rr (cons R1 l1 r1') r2) R).
      step (either (find (cons R1 l1 r1') R) (find (join_rr (find r2 R1) (meet_rr r1' r2)) R)) by (meet_rr_case_2 R1 l1 r1' r2).
      step (either (find (cons R1 l1 r1') R) (either (find (find r2 R1) R) (find (meet_rr r1' r2) R))) by (skew_lattice_unordered_4 (find r2 R1) (meet_rr r1' r2) R).
      step (either (find (cons R1 l1 r1') R) (either nil (find (meet_rr r1' r2) R))) by (skew_lattice_unordered_3 r2 R1 R fact_2).
      step (either (find (cons R1 l1 r1') R) (either (find nil R) (find (meet_rr r1' r2) R))) by (find_case_1 R).
      step (either (find (cons R1 l1 r1') R) (find (join_rr nil (meet_rr r1' r2)) R)) by (skew_lattice_unordered_4 nil (meet_rr r1' r2) R).
      step (either (find (cons R1 l1 r1') R) (find (meet_rr r1' r2) R)) by (join_rr_case_1 (meet_rr r1' r2)).
      step (find (join_rr (cons R1 l1 r1') (meet_rr r1' r2)) R) by (skew_lattice_unordered_4 (cons R1 l1 r1') (meet_rr r1' r2) R).
      step (find (join_Rlr R1 l1 (join_rr r1' (meet_rr r1' r2))) R) by (join_rr_case_2 R1 l1 r1' (meet_rr r1' r2)).
      step (find (cons R1 l1 (drop (join_rr r1' (meet_rr r1' r2)) R1)) R) by (clause_2_of_join R1 l1 (join_rr r1' (meet_rr r1' r2))).
      step (find (drop (join_rr r1' (meet_rr r1' r2)) R1) R) by (find_case_3 R1 l1 (drop (join_rr r1' (meet_rr r1' r2)) R1) R given_3).
      step (find (join_rr r1' (meet_rr r1' r2)) R) by (skew_lattice_unordered_1 (join_rr r1' (meet_rr r1' r2)) R1 R given_3).
      step (find r1' R) by (IH_1 r2 R fact_4 given_2).
      step (find (cons R1 l1 r1') R) by (find_case_3 R1 l1 r1' R given_3).
      reflexivity. } }
Qed.

(* skew-lattice-unordered/meet-absorbs-right: find(meet(join(r1, r2), r2), R) = find(r2, R) when
   join(r1, nil) = r1 ∧ join(r2, nil) = r2
   for r1, r2 of one base type *)
Lemma skew_lattice_unordered_meet_absorbs_right : forall (r1 r2 : refinement_list) (R : refinement),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    find (meet_rr (join_rr r1 r2) r2) R = find r2 R.
Proof.
  intros r1 r2 R. revert r2 R. pattern r1. apply (by_size size_of_refinement_list). clear r1.
  intros r1 IH r2 R given_1 given_2.
  destruct r1 as [ | R1 l1 r1'].
  { step (find (meet_rr r2 r2) R) by (join_rr_case_1 r2).
    step (find r2 R) by (skew_lattice_unordered_meet_idempotent r2 R given_2).
    reflexivity. }
  { pose proof (IH r1' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R ⊃ R1)); intros [ | ] given_3.
    { assert (fact_2 : R ⊃ R = true).
      { step (R ⊃ R1) by (implies_equality R R1 given_3).
        step true by given_3.
        reflexivity. }
      step (both (find (join_rr (cons R1 l1 r1') r2) R) (find r2 R)) by (skew_lattice_unordered_5 (join_rr (cons R1 l1 r1') r2) r2 R).
      step (both (find (join_Rlr R1 l1 (join_rr r1' r2)) R) (find r2 R)) by (join_rr_case_2 R1 l1 r1' r2).
      step (both (find (join_Rlr R l1 (join_rr r1' r2)) R) (find r2 R)) by (implies_equality R R1 given_3).
      step (both (find (cons R l1 (drop (join_rr r1' r2) R)) R) (find r2 R)) by (clause_2_of_join R l1 (join_rr r1' r2)).
      step (both (cons R l1 nil) (find r2 R)) by (find_case_2 R l1 (drop (join_rr r1' r2) R) R fact_2).
      step (find r2 R) by (both_case_2 R l1 nil (find r2 R)).
      reflexivity. }
    { assert (fact_2 : cons R1 l1 r1' = cons R1 l1 (drop (join_rr r1' nil) R1)).
      { step (join_rr (cons R1 l1 r1') nil) by given_1.
        step (join_Rlr R1 l1 (join_rr r1' nil)) by (join_rr_case_2 R1 l1 r1' nil).
        step (cons R1 l1 (drop (join_rr r1' nil) R1)) by (clause_2_of_join R1 l1 (join_rr r1' nil)).
        reflexivity. }
      assert (fact_3 : join_rr r1' nil = r1').
      { step (join_rr (drop (join_rr r1' nil) R1) nil) by fact_2.
        step (join_rr (drop (drop (join_rr r1' nil) R1) R1) nil) by (drop_idempotent (join_rr r1' nil) R1).
        step (join_rr (drop r1' R1) nil) by fact_2.
        step (join_rr (drop r1' R1) (drop nil R1)) by (drop_case_1 R1).
        step (drop (join_rr r1' nil) R1) by (drop_distributes r1' nil R1).
        step r1' by fact_2.
        reflexivity. }
      step (both (find (join_rr (cons R1 l1 r1') r2) R) (find r2 R)) by (skew_lattice_unordered_5 (join_rr (cons R1 l1 r1') r2) r2 R).
      step (both (find (join_Rlr R1 l1 (join_rr r1' r2)) R) (find r2 R)) by (join_rr_case_2 R1 l1 r1' r2).
      step (both (find (cons R1 l1 (drop (join_rr r1' r2) R1)) R) (find r2 R)) by (clause_2_of_join R1 l1 (join_rr r1' r2)).
      step (both (find (drop (join_rr r1' r2) R1) R) (find r2 R)) by (find_case_3 R1 l1 (drop (join_rr r1' r2) R1) R given_3).
      step (both (find (join_rr r1' r2) R) (find r2 R)) by (skew_lattice_unordered_1 (join_rr r1' r2) R1 R given_3).
      step (find (meet_rr (join_rr r1' r2) r2) R) by (skew_lattice_unordered_5 (join_rr r1' r2) r2 R).
      step (find r2 R) by (IH_1 r2 R fact_3 given_2).
      reflexivity. } }
Qed.

(* skew-lattice-unordered/join-absorbs-right: find(join(meet(r1, r2), r2), R) = find(r2, R) when
   join(r1, nil) = r1 ∧ join(r2, nil) = r2
   for r2, r1 of one base type *)
Lemma skew_lattice_unordered_join_absorbs_right : forall (r1 r2 : refinement_list) (R : refinement),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    find (join_rr (meet_rr r1 r2) r2) R = find r2 R.
Proof.
  intros r1 r2 R. revert r2 R. pattern r1. apply (by_size size_of_refinement_list). clear r1.
  intros r1 IH r2 R given_1 given_2.
  destruct r1 as [ | R1 l1 r1'].
  { step (find (join_rr nil r2) R) by (meet_rr_case_1 r2).
    step (find r2 R) by (join_rr_case_1 r2).
    reflexivity. }
  { pose proof (IH r1' ltac:(cbn; lia)) as IH_1.
    apply (by_cases (R ⊃ R1)); intros [ | ] given_3.
    { step (either (find (meet_rr (cons R1 l1 r1') r2) R) (find r2 R)) by (skew_lattice_unordered_4 (meet_rr (cons R1 l1 r1') r2) r2 R).
      step (either (both (find (cons R1 l1 r1') R) (find r2 R)) (find r2 R)) by (skew_lattice_unordered_5 (cons R1 l1 r1') r2 R).
      step (either (both (cons R l1 nil) (find r2 R)) (find r2 R)) by (find_case_2 R1 l1 r1' R given_3).
      step (either (find r2 R) (find r2 R)) by (both_case_2 R l1 nil (find r2 R)).
      step (find (join_rr r2 r2) R) by (skew_lattice_unordered_4 r2 r2 R).
      step (find r2 R) by (skew_lattice_unordered_join_idempotent r2 R given_2).
      reflexivity. }
    { assert (fact_2 : R1 ⊃ R = false).
      { step false by (implies_symmetry R R1 given_3).
        reflexivity. }
      assert (fact_3 : cons R1 l1 r1' = cons R1 l1 (drop (join_rr r1' nil) R1)).
      { step (join_rr (cons R1 l1 r1') nil) by given_1.
        step (join_Rlr R1 l1 (join_rr r1' nil)) by (join_rr_case_2 R1 l1 r1' nil).
        step (cons R1 l1 (drop (join_rr r1' nil) R1)) by (clause_2_of_join R1 l1 (join_rr r1' nil)).
        reflexivity. }
      assert (fact_4 : join_rr r1' nil = r1').
      { step (join_rr (drop (join_rr r1' nil) R1) nil) by fact_3.
        step (join_rr (drop (drop (join_rr r1' nil) R1) R1) nil) by (drop_idempotent (join_rr r1' nil) R1).
        step (join_rr (drop r1' R1) nil) by fact_3.
        step (join_rr (drop r1' R1) (drop nil R1)) by (drop_case_1 R1).
        step (drop (join_rr r1' nil) R1) by (drop_distributes r1' nil R1).
        step r1' by fact_3.
        reflexivity. }
      step (find (join_rr (join_rr (find r2 R1) (meet_rr r1' r2)) r2) R) by (meet_rr_case_2 R1 l1 r1' r2).
      step (find (join_rr (find r2 R1) (join_rr (meet_rr r1' r2) r2)) R) by (join_associative (find r2 R1) (meet_rr r1' r2) r2).
      step (either (find (find r2 R1) R) (find (join_rr (meet_rr r1' r2) r2) R)) by (skew_lattice_unordered_4 (find r2 R1) (join_rr (meet_rr r1' r2) r2) R).
      step (either nil (find (join_rr (meet_rr r1' r2) r2) R)) by (skew_lattice_unordered_3 r2 R1 R fact_2).
      step (either (find nil R) (find (join_rr (meet_rr r1' r2) r2) R)) by (find_case_1 R).
      step (either (find nil R) (find r2 R)) by (IH_1 r2 R fact_4 given_2).
      step (find (join_rr nil r2) R) by (skew_lattice_unordered_4 nil r2 R).
      step (find r2 R) by (join_rr_case_1 r2).
      reflexivity. } }
Qed.

(* skew-lattice-unordered/join-closed: join(join(r1, r2), nil) = join(r1, r2) when join(r1, nil) =
   r1 ∧ join(r2, nil) = r2
   for r1, r2 of one base type *)
Lemma skew_lattice_unordered_join_closed : forall (r1 r2 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr (join_rr r1 r2) nil = join_rr r1 r2.
Proof.
  intros r1 r2 given_1 given_2.
  step (join_rr r1 (join_rr r2 nil)) by (join_associative r1 r2 nil).
  step (join_rr r1 r2) by given_2.
  reflexivity.
Qed.

(* skew-lattice-unordered/join-well-defined: (find(join(r1, r2), R) = find(join(r3, r4), R) when
   find(r1, R) = find(r3, R) ∧ find(r2, R) = find(r4, R)) when join(r1, nil) = r1 ∧ join(r2, nil) =
   r2 ∧ join(r3, nil) = r3 ∧ join(r4, nil) = r4
   for r1, r2 of one base type
   for r3, r4 of one base type *)
Lemma skew_lattice_unordered_join_well_defined : forall (r1 r2 : refinement_list) (R : refinement) (r3 r4 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr r3 nil = r3 ->
    join_rr r4 nil = r4 ->
    find r1 R = find r3 R ->
    find r2 R = find r4 R ->
    find (join_rr r1 r2) R = find (join_rr r3 r4) R.
Proof.
  intros r1 r2 R r3 r4 given_1 given_2 given_3 given_4 given_5 given_6.
  step (either (find r1 R) (find r2 R)) by (skew_lattice_unordered_4 r1 r2 R).
  step (either (find r3 R) (find r2 R)) by given_5.
  step (either (find r3 R) (find r4 R)) by given_6.
  step (find (join_rr r3 r4) R) by (skew_lattice_unordered_4 r3 r4 R).
  reflexivity.
Qed.

(* skew-lattice-unordered/meet-closed: join(meet(r1, r2), nil) = meet(r1, r2) when join(r1, nil) =
   r1 ∧ join(r2, nil) = r2
   for r1 of one base type
   for r2 of one base type *)
Lemma skew_lattice_unordered_meet_closed : forall (r1 r2 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr (meet_rr r1 r2) nil = meet_rr r1 r2.
Proof.
  intros r1 r2. revert r2. pattern r1. apply (by_size size_of_refinement_list). clear r1.
  intros r1 IH r2 given_1 given_2.
  destruct r1 as [ | R1 l1 r1'].
  { step (join_rr nil nil) by (meet_rr_case_1 r2).
    step nil by given_1.
    step (meet_rr nil r2) by (meet_rr_case_1 r2).
    reflexivity. }
  { pose proof (IH r1' ltac:(cbn; lia)) as IH_1.
    assert (fact_1 : cons R1 l1 r1' = cons R1 l1 (drop (join_rr r1' nil) R1)).
    { step (join_rr (cons R1 l1 r1') nil) by given_1.
      step (join_Rlr R1 l1 (join_rr r1' nil)) by (join_rr_case_2 R1 l1 r1' nil).
      step (cons R1 l1 (drop (join_rr r1' nil) R1)) by (clause_2_of_join R1 l1 (join_rr r1' nil)).
      reflexivity. }
    assert (fact_2 : join_rr r1' nil = r1').
    { step (join_rr (drop (join_rr r1' nil) R1) nil) by fact_1.
      step (join_rr (drop (drop (join_rr r1' nil) R1) R1) nil) by (drop_idempotent (join_rr r1' nil) R1).
      step (join_rr (drop r1' R1) nil) by fact_1.
      step (join_rr (drop r1' R1) (drop nil R1)) by (drop_case_1 R1).
      step (drop (join_rr r1' nil) R1) by (drop_distributes r1' nil R1).
      step r1' by fact_1.
      reflexivity. }
    assert (fact_4 : join_rr (meet_rr r1' r2) nil = meet_rr r1' r2).
    { step (meet_rr r1' r2) by (IH_1 r2 fact_2 given_2).
      reflexivity. }
    step (join_rr (join_rr (find r2 R1) (meet_rr r1' r2)) nil) by (meet_rr_case_2 R1 l1 r1' r2).
    step (join_rr (find r2 R1) (meet_rr r1' r2)) by (join_reduced (find r2 R1) (meet_rr r1' r2) fact_4).
    step (meet_rr (cons R1 l1 r1') r2) by (meet_rr_case_2 R1 l1 r1' r2).
    reflexivity. }
Qed.

(* skew-lattice-unordered/meet-well-defined: (find(meet(r1, r2), R) = find(meet(r3, r4), R) when
   find(r1, R) = find(r3, R) ∧ find(r2, R) = find(r4, R)) when join(r1, nil) = r1 ∧ join(r2, nil) =
   r2 ∧ join(r3, nil) = r3 ∧ join(r4, nil) = r4
   for r1 of one base type
   for r4 of one base type
   for r3 of one base type
   for r2 of one base type *)
Lemma skew_lattice_unordered_meet_well_defined : forall (r1 r2 : refinement_list) (R : refinement) (r3 r4 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr r3 nil = r3 ->
    join_rr r4 nil = r4 ->
    find r1 R = find r3 R ->
    find r2 R = find r4 R ->
    find (meet_rr r1 r2) R = find (meet_rr r3 r4) R.
Proof.
  intros r1 r2 R r3 r4 given_1 given_2 given_3 given_4 given_5 given_6.
  step (both (find r1 R) (find r2 R)) by (skew_lattice_unordered_5 r1 r2 R).
  step (both (find r3 R) (find r2 R)) by given_5.
  step (both (find r3 R) (find r4 R)) by given_6.
  step (find (meet_rr r3 r4) R) by (skew_lattice_unordered_5 r3 r4 R).
  reflexivity.
Qed.

(* skew-lattice-unordered: the same with order forgotten, labels kept and equality for implication
   for members of one base type *)
Theorem skew_lattice_unordered : exists meet_rr : refinement_list -> refinement_list -> refinement_list,
  (* join-associative *)
  (forall (r1 r2 r3 : refinement_list) (R : refinement),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr r3 nil = r3 ->
    find (join_rr (join_rr r1 r2) r3) R = find (join_rr r1 (join_rr r2 r3)) R) /\
  (* join-idempotent *)
  (forall (r : refinement_list) (R : refinement),
    join_rr r nil = r ->
    find (join_rr r r) R = find r R) /\
  (* meet-associative *)
  (forall (r1 r2 r3 : refinement_list) (R : refinement),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr r3 nil = r3 ->
    find (meet_rr (meet_rr r1 r2) r3) R = find (meet_rr r1 (meet_rr r2 r3)) R) /\
  (* meet-idempotent *)
  (forall (r : refinement_list) (R : refinement),
    join_rr r nil = r ->
    find (meet_rr r r) R = find r R) /\
  (* meet-absorbs-left *)
  (forall (r1 r2 : refinement_list) (R : refinement),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    find (meet_rr r1 (join_rr r1 r2)) R = find r1 R) /\
  (* join-absorbs-left *)
  (forall (r1 r2 : refinement_list) (R : refinement),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    find (join_rr r1 (meet_rr r1 r2)) R = find r1 R) /\
  (* meet-absorbs-right *)
  (forall (r1 r2 : refinement_list) (R : refinement),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    find (meet_rr (join_rr r1 r2) r2) R = find r2 R) /\
  (* join-absorbs-right *)
  (forall (r1 r2 : refinement_list) (R : refinement),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    find (join_rr (meet_rr r1 r2) r2) R = find r2 R) /\
  (* join-closed *)
  (forall (r1 r2 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr (join_rr r1 r2) nil = join_rr r1 r2) /\
  (* join-well-defined *)
  (forall (r1 r2 : refinement_list) (R : refinement) (r3 r4 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr r3 nil = r3 ->
    join_rr r4 nil = r4 ->
    find r1 R = find r3 R ->
    find r2 R = find r4 R ->
    find (join_rr r1 r2) R = find (join_rr r3 r4) R) /\
  (* meet-closed *)
  (forall (r1 r2 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr (meet_rr r1 r2) nil = meet_rr r1 r2) /\
  (* meet-well-defined *)
  (forall (r1 r2 : refinement_list) (R : refinement) (r3 r4 : refinement_list),
    join_rr r1 nil = r1 ->
    join_rr r2 nil = r2 ->
    join_rr r3 nil = r3 ->
    join_rr r4 nil = r4 ->
    find r1 R = find r3 R ->
    find r2 R = find r4 R ->
    find (meet_rr r1 r2) R = find (meet_rr r3 r4) R).
Proof.
  exists meet_rr.
  split; [exact skew_lattice_unordered_join_associative |].
  split; [exact skew_lattice_unordered_join_idempotent |].
  split; [exact skew_lattice_unordered_meet_associative |].
  split; [exact skew_lattice_unordered_meet_idempotent |].
  split; [exact skew_lattice_unordered_meet_absorbs_left |].
  split; [exact skew_lattice_unordered_join_absorbs_left |].
  split; [exact skew_lattice_unordered_meet_absorbs_right |].
  split; [exact skew_lattice_unordered_join_absorbs_right |].
  split; [exact skew_lattice_unordered_join_closed |].
  split; [exact skew_lattice_unordered_join_well_defined |].
  split; [exact skew_lattice_unordered_meet_closed |].
  exact skew_lattice_unordered_meet_well_defined.
Qed.

End Equality.

End Laws.

(* join-idempotent-unreduced: join(r, r) = r
   is refuted by r = A^p, B^q; with A ⊃ B; left: A^p; right: A^p, B^q *)
Module Counterexample_join_idempotent_unreduced.
  Inductive refinement : Type := A | B.
  Inductive label : Type := p | q.
  Definition implies (arg1 arg2 : refinement) :=
    match arg1, arg2 with A, A | A, B | B, B => true | _, _ => false end.
  Definition same_base_type (arg1 arg2 : refinement) :=
    true.
  Infix "↦" := coercion_form (at level 60, right associativity).
  Infix "⊃" := implies (at level 60, right associativity).
  Fact implies_reflexivity : forall (R1 : refinement), R1 ⊃ R1 = true.
  Proof. intros []; vm_compute; congruence. Qed.
  Fact implies_transitivity : forall (R1 R2 R3 : refinement),
      R1 ⊃ R2 = true ->
      R2 ⊃ R3 = true ->
      R1 ⊃ R3 = true.
  Proof. intros [] [] []; vm_compute; congruence. Qed.
  Fact same_base_type_reflexivity : forall (R1 : refinement), same_base_type R1 R1 = true.
  Proof. intros []; vm_compute; congruence. Qed.
  Fact same_base_type_transitivity : forall (R1 R2 R3 : refinement),
      same_base_type R1 R2 = true ->
      same_base_type R2 R3 = true ->
      same_base_type R1 R3 = true.
  Proof. intros [] [] []; vm_compute; congruence. Qed.
  Fact same_base_type_symmetry : forall (R1 R2 : refinement),
      same_base_type R1 R2 = true ->
      same_base_type R2 R1 = true.
  Proof. intros [] []; vm_compute; congruence. Qed.
  Definition join_rr := @join_rr refinement label implies same_base_type (of_refinement_list nil) true.
  Theorem join_idempotent_unreduced_refuted :
    join_rr (cons A p (cons B q nil)) (cons A p (cons B q nil)) <> cons A p (cons B q nil).
  Proof. vm_compute. repeat split; congruence. Qed.
End Counterexample_join_idempotent_unreduced.
Definition join_idempotent_unreduced_refuted := Counterexample_join_idempotent_unreduced.join_idempotent_unreduced_refuted.

(* join-commutative: join(r1, r2) = join(r2, r1)
   is refuted by r1 = A^p; r2 = B^q; left: A^p, B^q; right: B^q, A^p *)
Module Counterexample_join_commutative.
  Inductive refinement : Type := A | B.
  Inductive label : Type := p | q.
  Definition implies (arg1 arg2 : refinement) :=
    match arg1, arg2 with A, A | B, B => true | _, _ => false end.
  Definition same_base_type (arg1 arg2 : refinement) :=
    true.
  Infix "↦" := coercion_form (at level 60, right associativity).
  Infix "⊃" := implies (at level 60, right associativity).
  Fact implies_reflexivity : forall (R1 : refinement), R1 ⊃ R1 = true.
  Proof. intros []; vm_compute; congruence. Qed.
  Fact implies_transitivity : forall (R1 R2 R3 : refinement),
      R1 ⊃ R2 = true ->
      R2 ⊃ R3 = true ->
      R1 ⊃ R3 = true.
  Proof. intros [] [] []; vm_compute; congruence. Qed.
  Fact same_base_type_reflexivity : forall (R1 : refinement), same_base_type R1 R1 = true.
  Proof. intros []; vm_compute; congruence. Qed.
  Fact same_base_type_transitivity : forall (R1 R2 R3 : refinement),
      same_base_type R1 R2 = true ->
      same_base_type R2 R3 = true ->
      same_base_type R1 R3 = true.
  Proof. intros [] [] []; vm_compute; congruence. Qed.
  Fact same_base_type_symmetry : forall (R1 R2 : refinement),
      same_base_type R1 R2 = true ->
      same_base_type R2 R1 = true.
  Proof. intros [] []; vm_compute; congruence. Qed.
  Definition join_rr := @join_rr refinement label implies same_base_type (of_refinement_list nil) true.
  Theorem join_commutative_refuted :
    join_rr (cons A p nil) (cons B q nil) <> join_rr (cons B q nil) (cons A p nil).
  Proof. vm_compute. repeat split; congruence. Qed.
End Counterexample_join_commutative.
Definition join_commutative_refuted := Counterexample_join_commutative.join_commutative_refuted.

(* join-right-regular: join(join(r1, r2), r1) = join(r2, r1)
   is refuted by r1 = A^p; r2 = B^q; left: A^p, B^q; right: B^q, A^p *)
Module Counterexample_join_right_regular.
  Inductive refinement : Type := A | B.
  Inductive label : Type := p | q.
  Definition implies (arg1 arg2 : refinement) :=
    match arg1, arg2 with A, A | B, B => true | _, _ => false end.
  Definition same_base_type (arg1 arg2 : refinement) :=
    true.
  Infix "↦" := coercion_form (at level 60, right associativity).
  Infix "⊃" := implies (at level 60, right associativity).
  Fact implies_reflexivity : forall (R1 : refinement), R1 ⊃ R1 = true.
  Proof. intros []; vm_compute; congruence. Qed.
  Fact implies_transitivity : forall (R1 R2 R3 : refinement),
      R1 ⊃ R2 = true ->
      R2 ⊃ R3 = true ->
      R1 ⊃ R3 = true.
  Proof. intros [] [] []; vm_compute; congruence. Qed.
  Fact same_base_type_reflexivity : forall (R1 : refinement), same_base_type R1 R1 = true.
  Proof. intros []; vm_compute; congruence. Qed.
  Fact same_base_type_transitivity : forall (R1 R2 R3 : refinement),
      same_base_type R1 R2 = true ->
      same_base_type R2 R3 = true ->
      same_base_type R1 R3 = true.
  Proof. intros [] [] []; vm_compute; congruence. Qed.
  Fact same_base_type_symmetry : forall (R1 R2 : refinement),
      same_base_type R1 R2 = true ->
      same_base_type R2 R1 = true.
  Proof. intros [] []; vm_compute; congruence. Qed.
  Definition join_rr := @join_rr refinement label implies same_base_type (of_refinement_list nil) true.
  Theorem join_right_regular_refuted :
    join_rr (join_rr (cons A p nil) (cons B q nil)) (cons A p nil) <> join_rr (cons B q nil) (cons A p nil).
  Proof. vm_compute. repeat split; congruence. Qed.
End Counterexample_join_right_regular.
Definition join_right_regular_refuted := Counterexample_join_right_regular.join_right_regular_refuted.

(* coercion-left-regular: join(join(c1, c2), c1) = join(c1, c2) when reduce(c1) = c1 ∧ reduce(c2) =
   c2
   is refuted by c1 = A^p ↦ nil; c2 = B^q ↦ nil; left: A^p, B^q ↦ nil; right: B^q, A^p ↦ nil *)
Module Counterexample_coercion_left_regular.
  Inductive refinement : Type := A | B.
  Inductive label : Type := p | q.
  Definition implies (arg1 arg2 : refinement) :=
    match arg1, arg2 with A, A | B, B => true | _, _ => false end.
  Definition same_base_type (arg1 arg2 : refinement) :=
    true.
  Infix "↦" := coercion_form (at level 60, right associativity).
  Infix "⊃" := implies (at level 60, right associativity).
  Fact implies_reflexivity : forall (R1 : refinement), R1 ⊃ R1 = true.
  Proof. intros []; vm_compute; congruence. Qed.
  Fact implies_transitivity : forall (R1 R2 R3 : refinement),
      R1 ⊃ R2 = true ->
      R2 ⊃ R3 = true ->
      R1 ⊃ R3 = true.
  Proof. intros [] [] []; vm_compute; congruence. Qed.
  Fact same_base_type_reflexivity : forall (R1 : refinement), same_base_type R1 R1 = true.
  Proof. intros []; vm_compute; congruence. Qed.
  Fact same_base_type_transitivity : forall (R1 R2 R3 : refinement),
      same_base_type R1 R2 = true ->
      same_base_type R2 R3 = true ->
      same_base_type R1 R3 = true.
  Proof. intros [] [] []; vm_compute; congruence. Qed.
  Fact same_base_type_symmetry : forall (R1 R2 : refinement),
      same_base_type R1 R2 = true ->
      same_base_type R2 R1 = true.
  Proof. intros [] []; vm_compute; congruence. Qed.
  Definition join_cc := @join_cc refinement label implies same_base_type (of_refinement_list nil) true.
  Definition join_cc_defined := @join_cc_defined refinement label implies same_base_type (of_refinement_list nil) true.
  Definition reduce_c := @reduce_c refinement label implies same_base_type (of_refinement_list nil) true.
  Theorem coercion_left_regular_refuted :
    reduce_c (of_refinement_list (cons A p nil) ↦ of_refinement_list nil) = of_refinement_list (cons A p nil) ↦ of_refinement_list nil /\
    reduce_c (of_refinement_list (cons B q nil) ↦ of_refinement_list nil) = of_refinement_list (cons B q nil) ↦ of_refinement_list nil /\
    andb (join_cc_defined (of_refinement_list (cons A p nil) ↦ of_refinement_list nil) (of_refinement_list (cons B q nil) ↦ of_refinement_list nil)) (join_cc_defined (join_cc (of_refinement_list (cons A p nil) ↦ of_refinement_list nil) (of_refinement_list (cons B q nil) ↦ of_refinement_list nil)) (of_refinement_list (cons A p nil) ↦ of_refinement_list nil)) = true /\
    join_cc (join_cc (of_refinement_list (cons A p nil) ↦ of_refinement_list nil) (of_refinement_list (cons B q nil) ↦ of_refinement_list nil)) (of_refinement_list (cons A p nil) ↦ of_refinement_list nil) <> join_cc (of_refinement_list (cons A p nil) ↦ of_refinement_list nil) (of_refinement_list (cons B q nil) ↦ of_refinement_list nil).
  Proof. vm_compute. repeat split; congruence. Qed.
End Counterexample_coercion_left_regular.
Definition coercion_left_regular_refuted := Counterexample_coercion_left_regular.coercion_left_regular_refuted.

Definition verdicts :=
  (@drop_idempotent, @drop_commutes, @drop_absorbs, @drop_distributes, @join_left_identity,
  @join_associative, @join_idempotent, @join_left_regular, @join_reduced,
  @join_idempotent_unreduced_refuted, @join_commutative_refuted, @join_right_regular_refuted,
  @coercion_associative, @coercion_idempotent, @coercion_left_regular_refuted, @coercion_regular,
  @skew_lattice_refuted, @skew_lattice_unordered).
Print Assumptions verdicts.
