"""The suites, in the order in which they run."""

from benchmarks.suites import clocks, gaps, paper, process, races, spreading, teams, tours, trips

SUITES = {
    suite.name: suite
    for suite in (
        races.PROOFS,
        paper.TABLE5,
        process.STARTUP,
        gaps.SMALL_GTSPLIB,
        gaps.ROAD,
        gaps.LARGE_UNIFORM,
        gaps.GTSPLIB_PROOFS,
        gaps.ATSP_PROOFS,
        tours.GLNS,
        tours.TOUR_PEERS,
        tours.LARGE_TOURS,
        process.SCALING,
        process.THREADS,
        spreading.BATCH,
        spreading.WORKERS,
        tours.AUTO_TOURS,
        races.RULES,
        gaps.FLIGHTS,
        trips.TRIPS,
        trips.ORIENTEERING_PROOFS,
        trips.ORIENTEERING_TOURS,
        trips.TARIFFS,
        clocks.TIMETABLES,
        clocks.TSPTW_PROOFS,
        clocks.TSPTW_TOURS,
        clocks.SOP_PROOFS,
        clocks.SOP_TOURS,
        teams.CVRP_TOURS,
        teams.CVRP_PROOFS,
        teams.MINMAX,
        teams.SERVICE,
        teams.TEAM_SCALING,
    )
}
