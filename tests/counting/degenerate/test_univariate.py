import random

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from sbml_dot.counting.degenerate.univariate import brackets, refine_root


def test_planted_roots_over_sixty_decades():
    generator = random.Random(0)
    for _ in range(60):
        roots = {generator.choice([-1, 1, 1]) * fmpq(2) ** generator.randint(-100, 100) for _ in range(4)}
        roots |= {root * (1 + fmpq(1, 10**12)) for root in generator.sample(sorted(roots), 2)} | {fmpq(1), fmpq(3, 2)}
        # A pair that all but meets the real line.
        polynomial = fmpq_poly([49 + fmpq(1, 10**30), -14, 1])
        for root in roots:
            polynomial *= fmpq_poly([-root, 1])
        with ctx.workprec(512):
            balls = arb_poly(polynomial)
            found = [refine_root(balls, bracket) for bracket in brackets(balls)]
            positive = sorted(root for root in roots if root > 0)
            assert all(ball.overlaps(arb(root)) for ball, root in zip(found, positive, strict=True))
            assert min(ball.rel_accuracy_bits() for ball in found) > 250


def test_a_count_that_the_radii_leave_open_is_not_given():
    for coefficients in ([arb(1, 1e-9), -2, 1], [arb(0, 1e-9), 1], [1, arb(0, 1e-9)], [1, arb(0, 3), 1]):
        assert brackets(arb_poly(coefficients)) is None
