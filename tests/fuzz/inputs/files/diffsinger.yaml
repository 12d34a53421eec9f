audio_sample_rate: 16000
audio_num_mel_bins: 20
fft_size: 256
win_size: 200
hop_size: 64
fmin: 40
fmax: 7000
mel_base: 'e'
