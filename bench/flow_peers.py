"""The peers of EegGpu's motion estimators, at its default options.

Each takes frames [time, row, column] in grey levels, and returns a vector for each cell of 8 by 8 pixels, as
[pair, row, column, right and down].
"""
import cv2
import numba
import numpy as np

CELL = 8
SEARCH_RANGE = 4
ALPHA = 1

BLUR_SIDES = (7, 7)
BLUR_DEVIATION = 1
NEIGHBOUR_MEAN = np.array([[1, 2, 1], [2, 0, 2], [1, 2, 1]], "f4") / 12
CUBE_SLOPE = np.array([[-1, 1], [-1, 1]], "f4") / 4
CUBE_MEAN = np.abs(CUBE_SLOPE)

# Keeps rounding from breaking the vector median's ties.
TIE_MARGIN = 1e-3

# Starts a search for the least, since fastmath allows no infinity.
FARTHEST = 1e30


def cell_centres(size: int) -> np.ndarray:
    """The pixel at the centre of each row or column of cells. The last cell may be cut short."""
    return np.minimum(np.arange(0, size, CELL) + CELL // 2, size - 1)


def cells_on_scalp(size: int, margin: int = 0) -> np.ndarray:
    """Whether each cell's centre lies so many pixels inside the scalp's edge, as [row, column]."""
    offsets = cell_centres(size) + 0.5 - size / 2
    return np.hypot(offsets[:, None], offsets) <= size / 2 - margin


def over_cube(image: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A pixel's cube extends to the right and down, where OpenCV's default is to the left and up."""
    return cv2.filter2D(image, -1, weights, anchor=(0, 0))


def relax(before: np.ndarray, after: np.ndarray, iterations: int) -> tuple[np.ndarray, np.ndarray]:
    """The flow to the right and down at every pixel, by Jacobi iterations that start from none."""
    both = before + after
    along_row = over_cube(both, CUBE_SLOPE)
    along_column = over_cube(both, CUBE_SLOPE.T)
    in_time = over_cube(after - before, CUBE_MEAN)
    inverse = 1 / (ALPHA ** 2 + along_row * along_row + along_column * along_column)

    push = in_time * inverse
    right = -along_row * push
    down = -along_column * push
    for _ in range(1, iterations):
        right = cv2.filter2D(right, -1, NEIGHBOUR_MEAN)
        down = cv2.filter2D(down, -1, NEIGHBOUR_MEAN)
        push = (along_row * right + along_column * down + in_time) * inverse
        right -= along_row * push
        down -= along_column * push
    return right, down


def horn_schunck(frames: np.ndarray, iterations: int) -> np.ndarray:
    """Horn and Schunck (1981), with OpenCV's filters and NumPy's arithmetic."""
    centres = cell_centres(frames.shape[1])
    cells = np.ix_(centres, centres)
    vectors = []
    before = cv2.GaussianBlur(frames[0], BLUR_SIDES, BLUR_DEVIATION)
    for frame in frames[1:]:
        after = cv2.GaussianBlur(frame, BLUR_SIDES, BLUR_DEVIATION)
        right, down = relax(before, after, iterations)
        vectors.append(np.stack([right[cells], down[cells]], axis=-1))
        before = after
    return np.array(vectors)


@numba.njit(inline="always", fastmath=True)
def block_difference(first: np.ndarray, second: np.ndarray, top: int, left: int, right: int, down: int) -> np.float32:
    """The sum of absolute differences. Unsigned indices spare Numba's test for negative ones."""
    total = np.float32(0)
    for row in range(top, top + CELL):
        for column in range(CELL):
            own = first[np.uint64(row), np.uint64(left + column)]
            total += abs(own - second[np.uint64(row + down), np.uint64(left + right + column)])
    return total


@numba.njit(parallel=True, fastmath=True)
def match_blocks(first: np.ndarray, second: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """Full search of two frames that are padded by the range. The first of equally good shifts wins."""
    cells = (len(first) - 2 * SEARCH_RANGE) // CELL
    found = np.zeros((cells, cells, 2), np.float32)
    for row in numba.prange(cells):
        for column in range(cells):
            top = SEARCH_RANGE + CELL * row
            left = SEARCH_RANGE + CELL * column
            least = np.float32(FARTHEST)
            for shift in range(len(shifts)):
                difference = block_difference(first, second, top, left, shifts[shift, 0], shifts[shift, 1])
                if difference < least:
                    least = difference
                    found[row, column, 0] = shifts[shift, 0]
                    found[row, column, 1] = shifts[shift, 1]
    return found


@numba.njit(inline="always", fastmath=True)
def distance_to_neighbours(
    vectors: np.ndarray, on_scalp: np.ndarray, row: int, column: int, right: float, down: float
) -> float:
    total = 0.0
    for near_row in range(max(row - 1, 0), min(row + 2, len(vectors))):
        for near_column in range(max(column - 1, 0), min(column + 2, len(vectors))):
            across = vectors[near_row, near_column, 0] - right
            along = vectors[near_row, near_column, 1] - down
            total += on_scalp[near_row, near_column] * np.sqrt(across * across + along * along)
    return total


@numba.njit(parallel=True, fastmath=True)
def vector_median(vectors: np.ndarray, on_scalp: np.ndarray) -> np.ndarray:
    """Each cell takes the vector, of its 3 by 3 neighbours on the scalp, nearest to the others. A tie keeps its own."""
    cells = len(vectors)
    medians = np.zeros_like(vectors)
    for unsigned_row in numba.prange(cells):
        row = int(np.int64(unsigned_row))
        for column in range(cells):
            least = FARTHEST

            # The neighbours in reading order, from the cell itself round to the one before it.
            for turn in range(4, 13):
                near_row = row + turn % 9 // 3 - 1
                near_column = column + turn % 3 - 1
                if not (0 <= near_row < cells and 0 <= near_column < cells and on_scalp[near_row, near_column]):
                    continue
                right = vectors[near_row, near_column, 0]
                down = vectors[near_row, near_column, 1]
                distance = distance_to_neighbours(vectors, on_scalp, row, column, right, down)
                if distance + TIE_MARGIN < least:
                    least = distance
                    medians[row, column, 0] = right
                    medians[row, column, 1] = down
    return medians


def block_matching(frames: np.ndarray) -> np.ndarray:
    """Full search, shortest shifts first, and then the vector median."""
    size = frames.shape[1]
    steps = range(-SEARCH_RANGE, SEARCH_RANGE + 1)
    unsorted_shifts = [(right, down) for down in steps for right in steps]
    shifts = np.array(sorted(unsorted_shifts, key=lambda shift: shift[0] ** 2 + shift[1] ** 2))
    on_scalp = cells_on_scalp(size)
    margins = (SEARCH_RANGE, SEARCH_RANGE + -size % CELL)

    vectors = []
    before = np.pad(frames[0], margins, "edge")
    for frame in frames[1:]:
        after = np.pad(frame, margins, "edge")
        vectors.append(vector_median(match_blocks(before, after, shifts), on_scalp))
        before = after
    return np.array(vectors)
