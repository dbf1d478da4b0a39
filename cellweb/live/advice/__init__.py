"""Why a run hardly moves, and what would mend that."""
