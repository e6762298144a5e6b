"""Every kernel's values on the CUDA path, and the counts that must not grow."""
import csv

from stand_in import HERE, StandInTest

CARD = ("--device", "cuda")
ON_WEIGHTS = ("resampling", "--spreads", 2, *CARD)
LONGEST_CHAIN = 100_000
ENOUGH_THREADS = 20_000


class Budgets(StandInTest):
    def test_every_kernel_agrees_with_the_cpu_within_its_budget(self):
        outcome = self.eeggpu("devices", "--check", *CARD, wsl=1)
        with open(HERE / "budgets.csv") as table:
            budgets = {row["kernel"]: row for row in csv.DictReader(table)}
        kernels = {name: one for name, one in outcome.counts.kernels.items() if not name.startswith("Replicated")}
        self.assertEqual(sorted(kernels), sorted(budgets), f"Each kernel needs a row in budgets.csv.\n{outcome.counts}")
        for name, kernel in kernels.items():
            with self.subTest(name):
                self.assertLessEqual(kernel.sectors_a_request, float(budgets[name]["sectors_a_request"]))
                self.assertLessEqual(kernel.chain, int(budgets[name]["chain"]))

    def filter_counts(self, kind, particles):
        """Twenty samples at the height of the four dipoles, after the steps that settle on the first."""
        options = ("--from", 0.09, "--to", 0.109, "--grid-spacing", 0.01, "--sampler-particles", 2)
        return self.eeggpu("localize", "dipoles.h5", "--filter", kind, "--particles", particles, *options, *CARD).counts

    def test_the_lines_of_a_further_particle(self):
        self.simulate("dipoles")
        for kind, budget in (("bootstrap", 90), ("adapted", 400)):
            with self.subTest(kind):
                fewer, more = self.filter_counts(kind, 2048), self.filter_counts(kind, 4096)
                steps = more.kernels["MoveParticles"].launches
                self.assertLessEqual((more.total.lines - fewer.total.lines) / (2048 * steps), budget)

    def test_the_launches_of_a_bootstrap_step(self):
        # A dry run ends at the first batch of steps, whose weights are missing.
        self.simulate("dipoles")
        options = ("--filter", "bootstrap", "--particles", 1_000_000, "--sampler-particles", 2)
        self.attempt("localize", "dipoles.h5", *options, *CARD, dry=1)
        log = (self.folder / "stand-in.log").read_text().splitlines()
        names = [line.split()[1] for line in log if line.startswith("launch")]
        first, second = [index for index, name in enumerate(names) if name.endswith("MoveParticles")][:2]
        self.assertLessEqual(second - first, 26)

    def test_systematic_resampling_reads_side_by_side(self):
        counts = self.eeggpu(*ON_WEIGHTS, "--schemes", "systematic", "--particles", 100_000, "--repeats", 1).counts
        self.assertLessEqual(counts.total.sectors_a_request, 6)

    def test_the_launches_of_minimum_variance(self):
        # One run more than the repeats compiles the kernels.
        options = ("--schemes", "minimum-variance", "--particles", 1_000_000, "--repeats", 1)
        self.assertLessEqual(self.eeggpu(*ON_WEIGHTS, *options, dry=1).counts.total.launches / 2, 40)

    def test_the_chains_of_a_surface(self):
        recording = self.simulate("wave", "--duration", 0.02, "--channel-count", 128, "--noise", 0.1)
        counts = self.eeggpu("surface", recording, "--iterations", 1, *CARD, "-o", "out.h5").counts
        self.assertLessEqual(counts.total.chain, LONGEST_CHAIN, counts)

    def test_the_chains_of_an_adaptive_model(self):
        recording = self.simulate("network", "--duration", 1)
        for adaptation in ("kalman", "dekf"):
            options = ("--adaptive", adaptation, "--order", 6, "--measure", "dtf", "--time-points", 1)
            counts = self.eeggpu("connectivity", recording, *options, *CARD).counts
            self.assertLessEqual(counts.total.chain, LONGEST_CHAIN, counts)

    def test_a_long_surface_fit_fills_the_card(self):
        recording = self.simulate("wave", "--duration", 40, "--sfreq", 500, "--noise", 0.1)
        counts = self.eeggpu("surface", recording, "--iterations", 1, *CARD, "-o", "out.h5", dry=1).counts
        self.assertGreaterEqual(counts.kernels["SolveNets"].threads, ENOUGH_THREADS)

    def test_flow_waits_only_for_batches_of_frames(self):
        recording = self.simulate("wave", "--duration", 1, "--sfreq", 640)
        half, whole = (self.eeggpu("flow", recording, "--to", end, *CARD, dry=1).counts for end in (0.5, 1))
        self.assertGreaterEqual(whole.kernels["StartFlow"].threads, ENOUGH_THREADS)
        self.assertLessEqual(whole.calls["wait"] - half.calls["wait"], 320 / 8)

    def test_block_matching_fills_the_card(self):
        recording = self.simulate("wave", "--duration", 0.02)
        counts = self.eeggpu("flow", recording, "--method", "block", *CARD, dry=1).counts
        self.assertGreaterEqual(counts.kernels["MatchBlocks"].threads, ENOUGH_THREADS)
