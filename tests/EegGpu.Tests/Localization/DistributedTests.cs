using EegGpu.Electrodes;
using EegGpu.HeadModels;
using EegGpu.Localization;
using EegGpu.Simulation;
using EegGpu.Storage;

namespace EegGpu.Tests.Localization;

public class DistributedTests : Scratch
{
    [Fact]
    public void SloretaHasNoErrorForOneNoiselessDipoleOnTheGrid()
    {
        var (cap, random) = (new SimulatedCap(32), new HostRandom(1));
        var points = new ThreeShellModel(Sphere.Standard, cap.Positions, 0.01).Points;
        using var device = Device.Open("cpu");
        for (int trial = 0; trial < 25; trial++)
        {
            var place = points[random.Next(points.Length)];
            var recording = cap.Record(
                cap.Head.GainsAt([place]).Times(Matrix.Build.Dense(3, 1, (_, _) => 1e-8 * random.Normal())),
                0,
                100,
                random
            );
            var options = new LocalizationOptions
            {
                Method = LocalizationMethod.Sloreta,
                GridSpacing = 0.01,
                Noise = new NoiseCovariance(recording.Labels, (Dense.Identity(32) * 1e-14).ToArray()),
            };
            Assert.InRange(
                Localizer.Localize(recording, options, device).Sources[0].Position.DistanceTo(place),
                0,
                1e-9
            );
        }
    }

    [SkippableFact]
    public void BothMapsMatchMne()
    {
        var simulated = new DipoleSimulation
        {
            Dipoles = 2,
            ChannelCount = 32,
            SampleRate = 200,
        }.Run();
        ResultFile.Write(
            In("recording.h5"),
            simulated with
            {
                Noise = new NoiseCovariance(simulated.Labels, (Dense.Identity(32) * 1e-13).ToArray()),
            },
            overwrite: true
        );
        foreach (string method in new[] { "minimum-norm", "sloreta" })
            Run(
                    "localize",
                    In("recording.h5"),
                    "--method",
                    method,
                    "--grid-spacing",
                    0.015,
                    "--from",
                    0,
                    "-o",
                    In($"{method}.h5")
                )
                .Succeeded();
        Python(
            """
            import mne
            given = h5py.File('recording.h5')['recording']
            names, points = list(given['channels'].asstr()), h5py.File('sloreta.h5')['distributed/points'][()] + 1e-8
            evoked = mne.EvokedArray(given['data'][()], mne.create_info(names, 200.0, 'eeg'), tmin=-0.1).apply_baseline((None, -0.001)).crop(0)
            evoked.set_montage(mne.channels.make_dig_montage(dict(zip(names, given['positions'][()])), coord_frame='head')).set_eeg_reference(projection=True)
            sphere = mne.make_sphere_model((0, 0, 0.04), 0.09, relative_radii=(0.87, 0.92, 1), sigmas=(0.33, 0.0042, 0.33))
            space = mne.setup_volume_source_space(pos={'rr': points, 'nn': np.tile([0., 0., 1.], (len(points), 1))})
            forward = mne.make_forward_solution(evoked.info, None, space, sphere, meg=False)
            inverse = mne.minimum_norm.make_inverse_operator(evoked.info, forward, mne.Covariance(1e-13 * np.eye(32), names, [], [], 100), loose=1, depth=None)
            for method, ours in (('MNE', h5py.File('minimum-norm.h5')['distributed/map']), ('sLORETA', h5py.File('sloreta.h5')['distributed/map_as_in_mne'])):
                theirs = np.sqrt((mne.minimum_norm.apply_inverse(evoked, inverse, 1 / 9, method).data ** 2).mean(axis=1))
                assert_allclose(ours, theirs, rtol=5e-3, err_msg=method)
            """
        );
    }
}
