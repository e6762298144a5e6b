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
        var cap = new SimulatedCap(32);
        var random = new HostRandom(1);
        var points = new ThreeShellModel(Sphere.Standard, cap.Positions, spacing: 0.01).Points;
        using var device = Device.Open("cpu");
        for (int trial = 0; trial < 25; trial++)
        {
            var place = points[random.Next(points.Length)];
            var moment = Matrix.Build.Dense(3, 1, (_, _) => 1e-8 * random.Normal());
            var recording = cap.Record(cap.Head.GainsAt([place]).Times(moment), noise: 0, sampleRate: 100, random);
            var options = new LocalizationOptions
            {
                Method = LocalizationMethod.Sloreta,
                GridSpacing = 0.01,
                Noise = new NoiseCovariance(recording.Labels, (Dense.Identity(32) * 1e-14).ToArray()),
            };
            var strongest = Localizer.Localize(recording, options, device).Sources[0];
            Assert.InRange(strongest.Position.DistanceTo(place), 0, 1e-9);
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
        var noise = new NoiseCovariance(simulated.Labels, (Dense.Identity(32) * 1e-13).ToArray());
        string file = In("recording.h5");
        ResultFile.Write(file, simulated with { Noise = noise }, overwrite: true);
        foreach (string method in new[] { "minimum-norm", "sloreta" })
        {
            string output = In($"{method}.h5");
            Run("localize", file, "--method", method, "--grid-spacing", 0.015, "--from", 0, "-o", output).Succeeded();
        }

        Python(
            """
            import mne
            given = h5py.File('recording.h5')['recording']
            names = list(given['channels'].asstr())
            evoked = mne.EvokedArray(given['data'][()], mne.create_info(names, 200.0, 'eeg'), tmin=-0.1)
            evoked.apply_baseline((None, -0.001)).crop(0)
            montage = mne.channels.make_dig_montage(dict(zip(names, given['positions'][()])), coord_frame='head')
            evoked.set_montage(montage).set_eeg_reference(projection=True)

            points = h5py.File('sloreta.h5')['distributed/points'][()] + 1e-8
            sphere = mne.make_sphere_model(
                (0, 0, 0.04), 0.09, relative_radii=(0.87, 0.92, 1), sigmas=(0.33, 0.0042, 0.33))
            space = mne.setup_volume_source_space(pos={'rr': points, 'nn': np.tile([0., 0., 1.], (len(points), 1))})
            forward = mne.make_forward_solution(evoked.info, None, space, sphere, meg=False)
            noise = mne.Covariance(1e-13 * np.eye(32), names, [], [], 100)
            inverse = mne.minimum_norm.make_inverse_operator(evoked.info, forward, noise, loose=1, depth=None)

            maps = {'MNE': h5py.File('minimum-norm.h5')['distributed/map'],
                    'sLORETA': h5py.File('sloreta.h5')['distributed/map_as_in_mne']}
            for method, ours in maps.items():
                currents = mne.minimum_norm.apply_inverse(evoked, inverse, 1 / 9, method).data
                theirs = np.sqrt((currents ** 2).mean(axis=1))
                assert_allclose(ours, theirs, rtol=5e-3, err_msg=method)
            """
        );
    }
}
