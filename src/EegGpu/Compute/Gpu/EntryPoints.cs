using System.Reflection;
using System.Reflection.Emit;
using EegGpu.Numerics;
using ILGPU;

namespace EegGpu.Compute.Gpu;

/// <summary>The methods that ILGPU compiles, one for each kernel.</summary>
internal static class EntryPoints
{
    // ILGPU's own name for the code that it emits, which may see our internal types.
    private const string FriendAssembly = "ILGPURuntime";

    /// <summary>
    /// ILGPU names a compiled kernel after its method. So that a profiler can tell kernels apart, this emits a method
    /// of the kernel's name, which only calls <see cref="Run"/>.
    /// </summary>
    public static MethodInfo Named(Type kernel, Type team)
    {
        var run = typeof(EntryPoints).GetMethod(nameof(Run))!.MakeGenericMethod(kernel, team);
        Type[] parameters = [.. run.GetParameters().Select(parameter => parameter.ParameterType)];
        var assembly = AssemblyBuilder.DefineDynamicAssembly(new(FriendAssembly), AssemblyBuilderAccess.Run);
        var holder = assembly
            .DefineDynamicModule(FriendAssembly)
            .DefineType(nameof(EntryPoints), TypeAttributes.Public);
        var method = holder.DefineMethod(
            NameOf(kernel),
            MethodAttributes.Public | MethodAttributes.Static,
            null,
            parameters
        );

        var code = method.GetILGenerator();
        for (int parameter = 0; parameter < parameters.Length; parameter++)
        {
            method.DefineParameter(parameter + 1, ParameterAttributes.None, run.GetParameters()[parameter].Name);
            code.Emit(OpCodes.Ldarg_S, (byte)parameter);
        }

        code.Emit(OpCodes.Call, run);
        code.Emit(OpCodes.Ret);
        return holder.CreateType().GetMethod(method.Name)!;
    }

    /// <summary>Every thread of a team is given the same item.</summary>
    public static void Run<TKernel, TTeam>(Index1D thread, ArrayView<byte> heap, TKernel kernel, int firstItem)
        where TKernel : unmanaged, IKernel
        where TTeam : struct, ITeam
    {
        int item = TKernel.ItemPerLane ? thread.X - TTeam.Lane : thread.X / TTeam.Size;
        kernel.Run<ThreadFloat<TTeam>, ThreadInt<TTeam>, ThreadMemory<TTeam>>(new(heap), firstItem + item);
    }

    /// <summary>With the names of any kernels that it wraps, and only the letters that PTX and OpenCL allow.</summary>
    private static string NameOf(Type kernel)
    {
        string own = string.Concat(kernel.Name.Split('`')[0].Where(char.IsAsciiLetterOrDigit));
        return string.Join('_', [own, .. kernel.GenericTypeArguments.Select(NameOf)]);
    }
}
