import subprocess

from runner.execution.transcript import Transcript


def test_no_byte_that_a_program_prints_goes_uncounted():
    transcript = Transcript()
    for size in (0, 7, 16_000, 16_001, 65_530, 30_000_000):
        script = f"printf A >/dev/stdout; head -c {size} /dev/zero; printf Z >/dev/stdout"
        subprocess.run(["sh", "-c", script], stdout=transcript.write_end, check=True)
        text = "A" + "\0" * size + "Z"
        if len(text) > 16_000:
            text = f"{text[:4_000]}\n[{len(text) - 16_000:,} bytes left out]\n{text[-12_000:]}"
        assert transcript.take() == text
    assert transcript.take() == ""
    transcript.close()
