"""What the owner of a card meets: finding it, and every way in which it can fail."""
from stand_in import StandInTest

SMALL = ("resampling", "--spreads", 1, "--schemes", "systematic", "--particles", 1000, "--repeats", 2)

# Over a second of one thread's work. Its scores need no kernel to have run, so the stand-in can stay dry.
LARGE = ("resampling", "--exact", "--schemes", "systematic", "--particles", 2000, "--repeats", 3000, "--threads", 1)

FAULTS = [
    ({"fail": "cuInit:803"}, "do not match"),
    ({"fail": "cuCtxCreate_v2:46"}, "busy or unavailable"),
    ({"fail": "cuModuleLoadDataEx:218"}, "PTX compilation failed"),
    ({"megabytes": 100, "busy_megabytes": 90}, "out of memory"),
    ({"watchdog_at": 5}, "timed out"),
]


class FirstRun(StandInTest):
    def test_auto_takes_the_card_for_large_work_alone(self):
        small = self.eeggpu(*SMALL)
        self.assertEqual(("cpu", 0, ""), (small.summary["device"], small.counts.calls["context"], small.error))
        large = self.eeggpu(*LARGE, dry=1)
        self.assertEqual(("cuda:0", ""), (large.summary["device"], large.error))

    def test_auto_keeps_work_of_few_lanes_on_the_cpu(self):
        recording = self.simulate("network", "--duration", 300)
        options = ("--adaptive", "dekf", "--order", 10, "--measure", "dtf", "--surrogates", 31, "--threads", 1)
        self.assertEqual("cpu", self.eeggpu("connectivity", recording, *options, dry=1).summary["device"])

    def test_auto_gives_the_drivers_reason_and_the_cpus_answer(self):
        def scores(outcome):
            return outcome.summary["rows"][0]["evidence_variance"]

        expected = scores(self.eeggpu(*LARGE, "--device", "cpu"))
        for settings, reason in FAULTS:
            with self.subTest(reason):
                outcome = self.eeggpu(*LARGE, dry=1, **settings)
                self.assertEqual(("cpu", expected), (outcome.summary["device"], scores(outcome)))
                self.assertRegex(outcome.error, f"^warning: .*{reason}.*not used.\n$")

    def test_a_named_card_gives_one_clear_error(self):
        for settings, reason in FAULTS:
            with self.subTest(reason):
                outcome = self.attempt(*LARGE, "--device", "cuda", "-o", "out.h5", dry=1, **settings)
                self.assertNotEqual(0, outcome.status)
                self.assertRegex(outcome.error, f"^error: .*{reason}.*cpu.*\n$")
                self.assertEqual([], list(self.folder.glob("*out*")))

    def test_auto_leaves_a_card_that_is_too_small_and_its_own_checkpoint(self):
        recording = self.simulate("dipoles", "--sfreq", 200)
        options = ("--from", 0, "--to", 0.15, "--particles", 600_000, "--sampler-particles", 8, "--threads", 1)
        saving = ("--checkpoint-interval", 0, "-o", "out.h5")
        outcome = self.eeggpu("localize", recording, *options, *saving, megabytes=200)
        self.assertEqual("cpu", outcome.summary["device"])
        self.assertIn("too little", outcome.error)

    def test_a_machine_with_a_driver_and_no_card_says_nothing(self):
        self.assertEqual("", self.eeggpu(*SMALL, fail="cuInit:100").error)

    def test_tasks_share_one_context_and_their_kernels_also_under_wsl(self):
        self.simulate("wave", "--duration", 0.05)
        steps = '[[steps]]\ncommand = "flow"\nsweep = { iterations = [2, 3, 4] }'
        (self.folder / "study.toml").write_text(f'inputs = ["wave.h5"]\noutput = "results"\n{steps}\n')
        counts = self.eeggpu("batch", "study.toml", "--device", "cuda", dry=1, wsl=1).counts
        self.assertEqual(3, len(list(self.folder.glob("results/wave/*.h5"))))
        self.assertEqual((1, len(counts.kernels)), (counts.calls["context"], counts.calls["module"]))

    def test_opencl_prefers_the_discrete_card_and_counts_one_allocation(self):
        outcome = self.eeggpu("devices", opencl=1)
        memories = {device["description"]: device["memory_bytes"] for device in outcome.summary["devices"]}
        self.assertEqual(2 << 30, memories["Stand-in discrete card"])
        self.assertRegex(outcome.error, "^warning: .*discrete.*NOT_AVAILABLE.*\nwarning: .*integrated.*\n$")

    def test_the_benchmark_times_every_job_on_a_machine_with_no_card(self):
        timings = self.eeggpu("devices", "--benchmark", fail="cuInit:100").summary["benchmark"]
        self.assertEqual(["cpu"] * 9, [timing["device"] for timing in timings])
        self.assertEqual(9, len({timing["job"] for timing in timings}))
        self.assertGreater(min(timing["seconds"] for timing in timings), 0)
