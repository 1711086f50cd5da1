"""VTK's plain Phong render of the bunny, with read-back. It needs a display.

For each line "light STEP" or "camera STEP" it draws one frame, and answers with the seconds that
this took, the share of the frame that is covered, and its OpenGL renderer.
"""

import re
import sys
import time

import numpy as np
from vtkmodules import vtkRenderingOpenGL2
from vtkmodules.util import numpy_support
from vtkmodules.vtkCommonCore import vtkPoints, vtkUnsignedCharArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkPolyDataNormals
from vtkmodules.vtkRenderingCore import vtkLight, vtkRenderWindow

from bench.measure import DISTANCE, FOV, SIZE, bunny, camera_at, light_at


def bunny_actor():
    positions, triangles = bunny()
    points, cells, mesh = vtkPoints(), vtkCellArray(), vtkPolyData()
    points.SetData(numpy_support.numpy_to_vtk(positions, deep=True))
    cells.SetData(3, numpy_support.numpy_to_vtkIdTypeArray(triangles.reshape(-1), deep=True))
    mesh.SetPoints(points)
    mesh.SetPolys(cells)
    normals = vtkPolyDataNormals()
    normals.SetInputData(mesh)
    normals.SplittingOff()
    normals.Update()
    mapper = vtkRenderingOpenGL2.vtkOpenGLPolyDataMapper()
    mapper.SetInputData(normals.GetOutput())
    actor = vtkRenderingOpenGL2.vtkOpenGLActor()
    actor.SetMapper(mapper)
    actor.GetProperty().SetInterpolationToPhong()
    actor.GetProperty().SetSpecular(0.5)
    actor.GetProperty().SetSpecularPower(32)
    return actor


def main():
    renderer, light = vtkRenderingOpenGL2.vtkOpenGLRenderer(), vtkLight()
    window = vtkRenderWindow()
    renderer.AddActor(bunny_actor())
    renderer.AddLight(light)
    camera = renderer.GetActiveCamera()
    camera.SetPosition(0, 0, DISTANCE)
    camera.SetViewAngle(FOV)
    camera.SetClippingRange(1, 10)
    window.AddRenderer(renderer)
    window.SetOffScreenRendering(True)
    window.SetMultiSamples(0)
    window.SetAlphaBitPlanes(True)
    window.SetSize(*SIZE)
    window.Render()
    device = re.search(r"OpenGL renderer string: *(.*)", window.ReportCapabilities())[1]
    # Without a swap, which would copy the picture once more than a headless render needs.
    window.SwapBuffersOff()
    data = vtkUnsignedCharArray()

    for line in sys.stdin:
        change, step = line.split()
        start = time.perf_counter()
        if change == "light":
            light.SetPosition(light_at(int(step)))
        else:
            camera.SetPosition(camera_at(int(step)))
        window.Render()
        window.GetRGBACharPixelData(0, 0, SIZE[0] - 1, SIZE[1] - 1, False, data)
        pixels = numpy_support.vtk_to_numpy(data)
        seconds = time.perf_counter() - start
        print(seconds, np.mean(pixels[:, 3] > 0), device, flush=True)


if __name__ == "__main__":
    main()
