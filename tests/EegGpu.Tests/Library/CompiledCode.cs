using Mono.Cecil;
using Mono.Cecil.Cil;

namespace EegGpu.Tests.Library;

/// <summary>Reads what an assembly's types use from its compiled code, which no <c>using</c> can hide.</summary>
internal static class CompiledCode
{
    public static ModuleDefinition Of(Type inside) => ModuleDefinition.ReadModule(inside.Assembly.Location);

    /// <summary>Lambdas and iterators are nested types, which have the namespace of the type around them.</summary>
    public static string NamespaceOf(TypeReference type) =>
        type.DeclaringType is { } outer ? NamespaceOf(outer) : type.Namespace;

    public static IEnumerable<string> Strings(ModuleDefinition module) =>
        module.GetTypes().SelectMany(type => type.Methods).SelectMany(Operands).OfType<string>();

    public static IEnumerable<TypeReference> UsedBy(TypeDefinition type)
    {
        IEnumerable<TypeReference?> named =
        [
            type.BaseType,
            .. type.Interfaces.Select(implemented => implemented.InterfaceType),
            .. type.Fields.Select(field => field.FieldType),
            .. type.Methods.SelectMany(InSignature),
            .. type.Methods.SelectMany(Operands).SelectMany(InOperand),
        ];
        return named.OfType<TypeReference>().SelectMany(WithArguments);
    }

    private static IEnumerable<object> Operands(MethodDefinition method) =>
        method.Body?.Instructions.Select(instruction => instruction.Operand) ?? [];

    private static IEnumerable<TypeReference> InSignature(MethodReference method) =>
        [method.DeclaringType, method.ReturnType, .. method.Parameters.Select(parameter => parameter.ParameterType)];

    private static IEnumerable<TypeReference> InOperand(object operand) =>
        operand switch
        {
            TypeReference type => [type],
            GenericInstanceMethod method => [.. InSignature(method), .. method.GenericArguments],
            MethodReference method => InSignature(method),
            FieldReference field => [field.DeclaringType, field.FieldType],
            VariableReference variable => [variable.VariableType],
            _ => [],
        };

    private static IEnumerable<TypeReference> WithArguments(TypeReference type) =>
        type switch
        {
            GenericParameter or FunctionPointerType => [],
            GenericInstanceType generic => [generic.ElementType, .. generic.GenericArguments.SelectMany(WithArguments)],
            TypeSpecification arrayOrPointer => WithArguments(arrayOrPointer.ElementType),
            _ => [type],
        };
}
