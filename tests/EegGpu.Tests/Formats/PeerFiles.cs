namespace EegGpu.Tests.Formats;

/// <summary>Python that writes small files with the tools that users write them with.</summary>
internal static class PeerFiles
{
    /// <summary>
    /// Every EEGLAB layout of one dataset: 3 channels whose values are 100 * channel + sample, in µV.
    /// </summary>
    public const string Eeglab = """
        from scipy.io import savemat

        def structs(fields, rows):
            return np.array(rows, [(field, object) for field in fields])

        def dataset(trials, data):
            none = np.empty(0)
            chanlocs = structs(
                ('labels', 'X', 'Y', 'Z', 'type'),
                [('Cz', 0., 0., 85., ''), ('Fz', 60., 0., 60., 'EEG'), ('Vert', none, none, none, 'EOG')])
            events = structs(('type', 'latency', 'epoch'), [('gö', 3., 1.), (7., 8., 2.)])
            return dict(nbchan=3., pnts=10. / trials, trials=float(trials), srate=100.,
                        xmin=-0.02 if trials > 1 else 0., data=data, chanlocs=chanlocs, event=events)

        values = (100 * np.arange(3)[:, None] + np.arange(10)).astype('f4')
        epoched = values.reshape(3, 5, 2, order='F')
        for name in ('external', 'renamed', 'external73'):
            values.T.tofile(f'{name}.fdt')
        savemat('old.set', {'EEG': dataset(1, values)}, appendmat=False)
        savemat('flat.set', dataset(1, values.astype('f8')), appendmat=False, do_compression=True)
        savemat('external.set', {'EEG': dataset(1, 'external.fdt')}, appendmat=False, do_compression=True)
        savemat('renamed.set', dataset(1, 'before.fdt'), appendmat=False)
        savemat('epoched.set', dataset(2, epoched), appendmat=False)

        # MATLAB 7.3 files are HDF5, which SciPy does not write.
        def store(group, name, value):
            if isinstance(value, dict):
                return store_struct(group, name, value)
            if isinstance(value, np.ndarray) and value.dtype.names:
                return store_struct_array(group, name, value)
            if isinstance(value, str):
                return store_array(group, name, np.array([[ord(letter) for letter in value]], 'u2'), 'char')
            return store_array(group, name, np.atleast_2d(value), 'double')

        def store_struct(group, name, fields):
            item = group.create_group(name)
            for field, value in fields.items():
                store(item, field, value)
            item.attrs['MATLAB_class'] = np.bytes_('struct')
            return item

        def store_struct_array(group, name, rows):
            item = group.create_group(name)
            refs = group.file.require_group('#refs#')
            for field in rows.dtype.names:
                column = [[store(refs, str(len(refs)), entry).ref] for entry in rows[field]]
                item[field] = np.array(column, h5py.ref_dtype)
            item.attrs['MATLAB_class'] = np.bytes_('struct')
            return item

        def store_array(group, name, array, matlab_class):
            item = group.create_dataset(name, data=array.T if array.size else np.zeros(2, 'u8'))
            item.attrs['MATLAB_class'] = np.bytes_(matlab_class)
            if not array.size:
                item.attrs['MATLAB_empty'] = np.uint8(1)
            return item

        files = {
            'old73': {'EEG': dataset(1, values)},
            'epoched73': dataset(2, epoched),
            'external73': dataset(1, 'external73.fdt'),
        }
        for name, variables in files.items():
            with h5py.File(f'{name}.set', 'w', userblock_size=512) as file:
                for key, value in variables.items():
                    store(file, key, value)
            open(f'{name}.set', 'r+b').write(b'MATLAB 7.3 MAT-file'.ljust(124) + b'\0\2IM')

        """;

    /// <summary>
    /// Raw, epoched and evoked data with a projector applied, a covariance and a forward solution, for one dipole at
    /// (30, 20, 90) mm. The script before it sets <c>spacing</c>, of the grid in metres, and <c>samples</c>.
    /// </summary>
    public const string Fif = """
        import mne
        rng = np.random.default_rng(1)
        standard = mne.channels.make_standard_montage('biosemi32').get_positions()['ch_pos']
        cap = {}
        for name, place in standard.items():
            label = 'Cz with a long name' if name == 'Cz' else name
            cap[label] = [0, 0, 0.04] + 0.09 * place / np.linalg.norm(place)
        info = mne.create_info([*cap, 'STI 014'], 200.0, ['eeg'] * 32 + ['stim'])
        info.set_montage(mne.channels.make_dig_montage(cap, coord_frame='head'))
        sphere = mne.make_sphere_model((0, 0, 0.04), 0.09, relative_radii=(0.87, 0.92, 1), sigmas=(0.33, 0.0042, 0.33))
        shift_and_turn = mne.transforms.translation(0.01, 0, 0.02) @ mne.transforms.rotation(0.3, 0, 0.5)
        turn = mne.transforms.Transform('mri', 'head', shift_and_turn)

        def forward(points):
            points = mne.transforms.apply_trans(mne.transforms.invert_transform(turn), points)
            space = mne.setup_volume_source_space(pos={'rr': points, 'nn': np.tile([0., 0., 1.], (len(points), 1))})
            return mne.make_forward_solution(info, turn, space, sphere, meg=False)

        grid = np.mgrid[-7:8, -7:8, -7:8].reshape(3, -1).T * spacing + 1e-4
        head = forward(grid[np.linalg.norm(grid, axis=1) < 0.072] + [0, 0, 0.04])
        head['info']['bads'] = ['O1']
        mne.write_forward_solution('a-fwd.fif', head)

        pattern = forward(np.array([[0.03, 0.02, 0.09]]))['sol']['data'] @ [30e-9, 0, 30e-9]
        phase = np.arange(samples) % 100
        waveform = np.exp(-((phase - 70) / 8) ** 2)
        eeg = np.outer(pattern, waveform) + 3e-7 * rng.normal(size=(32, samples))
        trigger = 5 * (phase == 50)
        data = np.vstack([eeg, trigger])
        data[3] += 1e-4 * rng.normal(size=samples)
        raw = mne.io.RawArray(data, info, first_samp=400)
        raw.set_annotations(mne.Annotations([0.1], [0.2], ['a: note']))
        near = pattern + pattern.std() * rng.normal(size=32)
        vector = dict(nrow=1, ncol=32, row_names=None, col_names=list(cap), data=near[None] * (np.arange(32) != 3))
        raw.add_proj(mne.Projection(desc="artefact", data=vector)).apply_proj()

        raw.save('a_raw.fif')
        raw.save('a_raw.fif.gz', fmt='double')
        epochs = mne.Epochs(raw, mne.find_events(raw), {'tone/left': 5}, -0.2, 0.2, baseline=None, preload=True)
        epochs.save('a-epo.fif')
        mne.write_evokeds('a-ave.fif', [epochs.average(), mne.combine_evoked([epochs.average()], [-1])])
        mne.write_cov('a-cov.fif', mne.Covariance(9e-14 * np.eye(32), list(cap), [info.ch_names[3]], [], 100))

        """;

    /// <summary>Defines same(), which holds one of our files against what MNE read.</summary>
    public const string Comparison = """
        import mne

        def events_of(raw):
            events = [(note['description'], note['onset'] - raw.first_time) for note in raw.annotations]
            if 'stim' in raw:
                triggers = mne.find_events(raw, consecutive=True, shortest_event=1, mask=0xFFFF, mask_type='and')
                events += [(str(code), (sample - raw.first_samp) / raw.info['sfreq']) for sample, _, code in triggers]
            return sorted(events)

        def same(ours, theirs, rows=None):
            file = h5py.File(ours)['recording']
            labels = list(file['channels'].asstr())
            their_labels = [name for name in theirs.ch_names if rows is None or name in rows]
            assert labels == their_labels, (ours, labels, theirs.ch_names)

            timing = [file.attrs['sfreq'], file.attrs['tmin']]
            assert_allclose(timing, [theirs.info['sfreq'], theirs.times[0]], atol=1e-7, err_msg=ours)

            expected = theirs.get_data(picks=labels)
            peaks = np.abs(expected).max(axis=-1, keepdims=True)
            assert np.all(np.abs(file['data'][()] - expected) <= 2e-7 * peaks), ours

            events = sorted(zip(file['events/label'].asstr(), file['events/onset'][()]))
            if isinstance(theirs, mne.io.BaseRaw) and not ours.startswith('test_egi'):
                wanted = events_of(theirs)
                assert [label for label, _ in events] == [label for label, _ in wanted], (ours, events, wanted)
                assert_allclose([onset for _, onset in events], [onset for _, onset in wanted], atol=1e-5, err_msg=ours)
            return file, events

        """;
}
