"""A record of numbers and flat arrays, which Python and compiled code share by reference.

numba passes a tuple of arrays by value, seven words for each, and compiles every index with a test of its sign.
A record is one pointer, and its arrays are bare pointers. That makes calls cheap, and compiling several times
quicker. In compiled code an array has no length, no slices and no negative indices, and nothing checks its bounds.
With NUMBA_DISABLE_JIT=1 the same code runs in Python, which does check them.
"""

# numba's decorators have no types.
# mypy: disable-error-code="untyped-decorator, override"

from typing import Any, ClassVar, get_args

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Codes = NDArray[np.int8]

_ELEMENTS: dict[Any, Any] = {Floats: np.float64, Indices: np.int64, Codes: np.int8}
_WORD = ir.IntType(64)


class _RecordType(types.Type):
    def __init__(self, title: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(f"{title}({', '.join(f'{name}: {kind}' for name, kind in fields.items())})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.name.partition("(")[0], ()


class Record:
    """A subclass annotates its fields as `int`, `float`, `Floats`, `Indices`, `Codes` or another record.

    Numbers begin as zero. Compiled code may change numbers and the entries of arrays, and only Python the arrays.
    """

    _numba_type_: ClassVar[_RecordType]

    def __init_subclass__(cls) -> None:
        fields: dict[str, Any] = {}
        for place, (name, annotation) in enumerate(cls.__annotations__.items()):
            if annotation in (int, float):
                fields[name] = types.int64 if annotation is int else types.float64
                setattr(cls, name, _number(place, annotation))
            else:
                element = _ELEMENTS[annotation] if get_args(annotation) else None
                fields[name] = annotation._numba_type_ if element is None else types.CPointer(from_dtype(element))
                setattr(cls, name, _reference(place, element))
        cls._numba_type_ = _RecordType(cls.__name__, fields)

    def __init__(self, **values: Any) -> None:
        words = np.zeros(len(self._numba_type_.fields), np.int64)
        self._views = {int: words.data, float: words.view(np.float64).data}
        self._held: dict[int, Any] = {}
        self._address = words.ctypes.data
        for name, value in values.items():
            setattr(self, name, value)


def _number(place: int, kind: type) -> property:
    def put(record: Record, value: Any) -> None:
        record._views[kind][place] = kind(value)

    return property(lambda record: record._views[kind][place], put)


def _reference(place: int, element: Any) -> property:
    def put(record: Record, value: Any) -> None:
        held: Any = value if element is None else np.ascontiguousarray(value, element)
        record._held[place] = held
        record._views[int][place] = held._address if element is None else held.ctypes.data

    return property(lambda record: record._held[place], put)


@register_model(_RecordType)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _RecordType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())  # type: ignore[no-untyped-call]


@unbox(_RecordType)
def _unbox(_kind: _RecordType, record: Any, context: Any) -> Any:
    address = context.pyapi.object_getattr_string(record, "_address")
    word = context.pyapi.long_as_longlong(address)
    context.pyapi.decref(address)
    return NativeValue(context.builder.inttoptr(word, _WORD.as_pointer()))


@infer_getattr
class _Fields(AttributeTemplate):
    key = _RecordType

    def generic_resolve(self, kind: _RecordType, name: str) -> Any:
        return kind.fields.get(name)


def _slot(context: Any, builder: Any, kind: _RecordType, record: Any, name: str) -> Any:
    word = builder.gep(record, [_WORD(list(kind.fields).index(name))])
    return builder.bitcast(word, context.get_value_type(kind.fields[name]).as_pointer())


@lower_getattr_generic(_RecordType)
def _read(context: Any, builder: Any, kind: _RecordType, record: Any, name: str) -> Any:
    value = builder.load(_slot(context, builder, kind, record, name))
    if not isinstance(kind.fields[name], types.Number):
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_setattr_generic(_RecordType)
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, given = signature.args
    value = context.cast(builder, arguments[1], given, kind.fields[name])
    builder.store(value, _slot(context, builder, kind, arguments[0], name))
