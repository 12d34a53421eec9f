import asyncio

import numpy as np
import pytest

import pghi
from harness import Server, eventually, free_port, recording

pytestmark = pytest.mark.filterwarnings("error")


def with_client(address, work, **settings):
    async def main():
        async with pghi.AsyncClient(address, **settings) as client:
            return await asyncio.wait_for(work(client), 120)

    return asyncio.run(main())


def test_each_call_gives_what_the_plain_client_does(server, remote, magnitudes):
    speech = recording(length=8000)
    calls = [("invert", magnitudes, {"hop": 128}), ("phase", magnitudes, {"hop": 128}),
             ("analyze", speech, {"fft_size": 256, "output": "coefficients"}),
             ("stretch", speech, {"sample_rate": 16000, "rate": 2})] * 3

    async def work(client):
        result = await client.reconstruct(audio=speech, hop=256, outputs=["phase"])
        assert result.audio is None and result.report["frames"] == result.phase.shape[-1]
        return await asyncio.gather(*(getattr(client, name)(value, **options)
                                      for name, value, options in calls))

    for result, (name, value, options) in zip(with_client(server.address, work), calls):
        assert np.array_equal(result, getattr(remote, name)(value, **options))


def test_a_crowd_of_calls_on_a_small_server(magnitudes):
    async def work(client):
        return await asyncio.gather(*(client.invert(magnitudes, hop=128, iterations=100)
                                      for _ in range(60)))

    with Server("--workers 1 --max-queue 1") as small:
        results = with_client(small.address, work, attempts=3)
    assert len({audio.tobytes() for audio in results}) == 1


def test_a_single_attempt_does_not_wait_for_a_busy_server(magnitudes):
    async def endless():
        yield magnitudes
        await asyncio.Event().wait()

    async def work(other):
        held = other.stream(endless(), hop=128, lookahead=2)
        await held.__anext__()
        async with pghi.AsyncClient(small.address, attempts=1) as client:
            with pytest.raises(pghi.UnavailableError, match="busy"):
                await client.stream([magnitudes], hop=128).__anext__()
        await held.aclose()

    with Server("--max-streams 1") as small:
        with_client(small.address, work)


def test_errors_and_warnings(server, magnitudes):
    async def work(client):
        with pytest.raises(pghi.InvalidArgumentError, match="leaves gaps"):
            await client.invert(magnitudes, hop=512)
        with pytest.warns(pghi.PghiWarning, match="hop was not given") as caught:
            await client.invert(magnitudes)
            [piece async for piece in client.stream([magnitudes])]
        assert [warning.filename for warning in caught] == [__file__] * 2

    with_client(server.address, work)
    with pytest.raises(pghi.UnavailableError):
        with_client(f"127.0.0.1:{free_port()}", lambda client: client.invert(magnitudes),
                    attempts=2)


@pytest.mark.parametrize("limits", ["", "--max-message 100KiB"], ids=["call", "stream"])
def test_the_loop_goes_on_and_cancelling_frees_the_server(magnitudes, limits):
    async def work(client):
        task = asyncio.create_task(client.invert(magnitudes, hop=128, iterations=10**6))
        await asyncio.to_thread(eventually, lambda: small.metric("pghi_running_calls") == 1)
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task
        return await client.invert(magnitudes, hop=128)  # It needs the only worker.

    with Server("--workers 1 --max-iterations 1000000 --max-work-seconds 100000", limits) as small:
        assert len(with_client(small.address, work)) == 16000


def test_a_stream_of_awaited_chunks_yields_before_they_end(server, remote, magnitudes):
    chunks = np.array_split(magnitudes, 5, -1)

    async def work(client):
        heard = asyncio.Semaphore(0)

        async def source():
            for chunk in chunks:
                yield chunk
                await heard.acquire()

        pieces = []
        async for piece in client.stream(source(), hop=128, lookahead=2):
            pieces.append(piece)
            heard.release()
        return np.concatenate(pieces)

    assert np.array_equal(with_client(server.address, work),
                          np.concatenate(list(remote.stream(chunks, hop=128, lookahead=2))))


def test_a_stream_passes_on_its_sources_error_and_can_be_left(server, magnitudes):
    async def source(error):
        yield magnitudes
        if error:
            raise error
        await asyncio.Event().wait()

    async def work(client):
        with pytest.raises(KeyError, match="from the model"):
            [piece async for piece in client.stream(source(KeyError("from the model")), hop=128)]
        pieces = client.stream(source(None), hop=128, lookahead=2)
        assert len(await pieces.__anext__()) > 0
        await pieces.aclose()
        await asyncio.to_thread(eventually, lambda: server.metric("pghi_open_streams") == 0)

    with_client(server.address, work)
